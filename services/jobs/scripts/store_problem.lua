-- Store a problem, and return its fields.
local sent = cjson.decode(ARGV[1])
local hash, blobs = key('problem', sent.id), sent_blobs(sent.digests)

if sent.claim ~= '' then
  local digest, id = unpack(redis.call('HMGET', sent.claim, 'digest', 'id'))
  if digest and digest ~= sent.digest then return {'conflict'} end
  local earlier = digest and load_problem(id)
  if earlier then
    keep_problem(id, earlier.retention)
    return {'repeat', redis.call('HGETALL', key('problem', id))}
  end
end
local bytes = PROBLEM_BYTES + #table.concat(sent.fields)
local refusal = want_of_room(sent.owner, bytes, blobs, sent.max_storage)
if refusal then return refusal end

local sequence = redis.call('INCR', key('sequence'))
redis.call('HSET', STORAGE, 'limit', sent.max_storage)
redis.call('HSET', hash, 'id', sent.id, 'owner', sent.owner, 'created_at', whole(now), 'bytes', bytes, unpack(sent.fields))
if sent.claim ~= '' then
  redis.call('HSET', sent.claim, 'digest', sent.digest, 'id', sent.id)
  redis.call('HSET', hash, 'idempotency', sent.claim)
end
charge(sent.owner, bytes)
hold(sent, sent.blobs, blobs)
redis.call('ZADD', key('index', sent.owner, 'problems'), whole(sequence), sent.id)
keep_problem(sent.id, redis.call('HGET', hash, 'retention'))
return {'stored', redis.call('HGETALL', hash)}
