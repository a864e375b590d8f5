-- End a job in a state, with its last news.
local id, state = ARGV[1], ARGV[3]
local job = held(id, ARGV[2])
if not job then return 0 end
withdraw(id)
store_news(id)
conclude(job, state)
return 1
