-- The lead needs no more of a plan. Its helpers hear of that when they next renew their leases.
local id, attempt, plan = unpack(ARGV)
local job = held(id, attempt)
if not job then return end
for _, field in ipairs(redis.call('HKEYS', key('shares', id))) do
  local what, name = string.match(field, '^(%a+) (.*)$')
  if string.match(name, '^%x+') == plan then
    redis.call('HDEL', key('shares', id), field)
    if what == 'state' then
      vacate(job, id .. '/' .. name)
      unlend(job, name)
    end
  end
end
dispatch()
