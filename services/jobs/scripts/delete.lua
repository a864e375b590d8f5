local job = load(ARGV[1])
if not job then return 0 end
remove(job)
dispatch()
return 1
