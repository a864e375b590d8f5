-- A page of the jobs that are in all of the indexes ARGV[4..], newest first, walking the smallest index.
local owner, before, limit = ARGV[1], ARGV[2], tonumber(ARGV[3])
local LONGEST_WALK = 5000
local keys = {}
for position = 4, #ARGV do keys[#keys + 1] = key('index', owner, ARGV[position]) end
table.sort(keys, function(left, right) return redis.call('ZCARD', left) < redis.call('ZCARD', right) end)

local jobs, walked = {}, 0
while walked < LONGEST_WALK do
  local entries = redis.call('ZREVRANGEBYSCORE', keys[1], '(' .. before, '-inf', 'WITHSCORES', 'LIMIT', 0, limit + 1)
  if #entries == 0 then return {jobs, ''} end
  for position = 1, #entries, 2 do
    local id = entries[position]
    local wanted = load(id)
    for other = 2, #keys do wanted = wanted and redis.call('ZSCORE', keys[other], id) end
    if wanted and #jobs == limit then return {jobs, before} end
    if wanted then jobs[#jobs + 1] = redis.call('HGETALL', key('job', id)) end
    before, walked = entries[position + 1], walked + 1
  end
end
return {jobs, before}
