-- Extend a lease and store what is new.
-- With nothing new and most of the lease left, this only reads.
local news = cjson.decode(ARGV[1])
local job = held(news.id, news.attempt)
if not job then return 'lost' end
if news.progress ~= '' or #news.fields > 0 or redis.call('ZSCORE', LEASES, job.id) - now < news.lease * 0.85 then
  redis.call('ZREM', LEASES, job.id)
  redis.call('ZADD', LEASES, whole(now + news.lease), job.id)
  store_news(job, news)
end
return job.cancel and 'cancel' or 'held'
