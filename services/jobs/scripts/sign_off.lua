-- A worker takes no more tasks.
if redis.call('ZREM', key('workers'), ARGV[1]) == 1 then count_pools() end
