local job = load(ARGV[1])
if job then remove(job) end
return job and 1 or 0
