-- An owner's problems from before a cursor, newest first, and the cursor for more.
local owner, before, limit = ARGV[1], ARGV[2], tonumber(ARGV[3])
local page = redis.call(
  'ZREVRANGEBYSCORE', key('index', owner, 'problems'), '(' .. before, '-inf', 'WITHSCORES', 'LIMIT', 0, limit + 1)
local found = {}
for position = 1, math.min(#page, 2 * limit), 2 do
  local problem = load_problem(page[position])
  if problem and not problem.is_expired then found[#found + 1] = redis.call('HGETALL', key('problem', problem.id)) end
end
return {found, #page > 2 * limit and page[2 * limit] or ''}
