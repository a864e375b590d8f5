-- A job's data by name, from ARGV[3] on: each a compressed blob, or else the plain text of format 1, or neither.
local id, owner, found = ARGV[1], ARGV[2], {}
for position = 3, #ARGV do
  local digest = redis.call('HGET', key('blobs', id), ARGV[position])
  found[#found + 1] = {
    digest and redis.call('HGET', key('blob', owner, digest), 'data'),
    not digest and redis.call('HGET', key('data', id), ARGV[position]),
  }
end
return found
