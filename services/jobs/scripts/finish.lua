-- End a job in a state, with its last news.
local news = cjson.decode(ARGV[1])
local job = held(news.id, news.attempt)
if not job then return 0 end
redis.call('ZREM', LEASES, job.id)
store_news(job, news)
conclude(job, news.state)
dispatch()
return 1
