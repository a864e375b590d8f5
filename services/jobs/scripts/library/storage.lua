-- Blobs, each kept once for its owner, and the count of what is stored.

local STORAGE = key('storage')
-- What Redis spends on the keys of a blob, of a job and of an event, beside their contents.
local BLOB_BYTES, JOB_BYTES, EVENT_BYTES = 400, 4000, 40
-- Jobs that were accepted may take storage this far past its limit. Then none is started until there is room.
local OVERDRAFT = 1.25

local function charge(owner, bytes)
  if bytes == 0 then return end
  redis.call('HINCRBY', STORAGE, 'used', whole(bytes))
  redis.call('HINCRBY', STORAGE, 'of ' .. owner, whole(bytes))
end

local function charge_job(job, bytes)
  if bytes == 0 then return end
  redis.call('HINCRBY', key('job', job.id), 'bytes', whole(bytes))
  charge(job.owner, bytes)
end

local function is_overdrawn()
  local used, limit = unpack(redis.call('HMGET', STORAGE, 'used', 'limit'))
  return used and limit and tonumber(used) > OVERDRAFT * limit
end

-- The reply that refuses these bytes and blobs, if they would take storage past its limit.
local function want_of_room(owner, bytes, blobs, limit)
  local used = tonumber(redis.call('HGET', STORAGE, 'used') or 0)
  for digest, data in pairs(blobs) do
    if redis.call('EXISTS', key('blob', owner, digest)) == 0 then bytes = bytes + BLOB_BYTES + #data end
  end
  if used + bytes > tonumber(limit) then return {'no room', whole(used), whole(bytes)} end
end

local function let_go(owner, digest)
  local blob = key('blob', owner, digest)
  if redis.call('HINCRBY', blob, 'holders', -1) <= 0 then
    charge(owner, -BLOB_BYTES - redis.call('HSTRLEN', blob, 'data'))
    redis.call('UNLINK', blob)
  end
end

-- The data of the blobs that came with a call, by digest. They follow its first argument.
local function sent_blobs(digests)
  local sent = {}
  for position, digest in ipairs(digests) do sent[digest] = ARGV[position + 1] end
  return sent
end

-- Give a job or a problem the blobs of `named`, a list of names and digests, in place of any that have those names.
local function hold(job, named, sent)
  for position = 1, #named, 2 do
    local name, digest = named[position], named[position + 1]
    local blob, before = key('blob', job.owner, digest), redis.call('HGET', key('blobs', job.id), name)
    if redis.call('HINCRBY', blob, 'holders', 1) == 1 then
      redis.call('HSET', blob, 'data', sent[digest])
      charge(job.owner, BLOB_BYTES + #sent[digest])
    end
    redis.call('HSET', key('blobs', job.id), name, digest)
    if before then let_go(job.owner, before) end
    if job.format == '1' then
      redis.call('HDEL', key('data', job.id), name)
      redis.call('HSET', key('job', job.id), 'format', FORMAT)
    end
  end
end

local function let_all_go(job)
  for _, digest in ipairs(redis.call('HVALS', key('blobs', job.id))) do let_go(job.owner, digest) end
  redis.call('UNLINK', key('blobs', job.id), key('data', job.id))
end

-- For each name a compressed blob, or else the plain text of format 1, or neither.
local function read_data(id, owner, names)
  local found = {}
  for position, name in ipairs(names) do
    local digest = redis.call('HGET', key('blobs', id), name)
    found[position] = {
      name,
      digest and redis.call('HGET', key('blob', owner, digest), 'data'),
      not digest and redis.call('HGET', key('data', id), name),
    }
  end
  return found
end
