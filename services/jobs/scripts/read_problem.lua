-- A problem's fields, and the digest and data of its text.
local id, owner, renews = unpack(ARGV)
if redis.call('HGET', key('problem', id), 'owner') ~= owner then return false end
local problem = load_problem(id)
if not problem then return {redis.call('HGETALL', key('problem', id)), '', ''} end  -- of a later version
if problem.is_expired then return false end
if renews == '1' then keep_problem(id, problem.retention) end
local digest = redis.call('HGET', key('blobs', id), 'problem')
return {redis.call('HGETALL', key('problem', id)), digest, redis.call('HGET', key('blob', owner, digest), 'data')}
