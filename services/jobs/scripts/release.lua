-- A worker gives a job back, with the error that made it, or with none because it is shutting down.
local job = held(ARGV[1], ARGV[2])
if job then
  release(job, ARGV[3])
  dispatch()
end
