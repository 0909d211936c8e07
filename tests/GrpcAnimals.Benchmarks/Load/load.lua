-- Arguments: the calls at once, the seconds, the number of animals, a seed, and then a verb, a path and a body for each
-- request to choose among. In a path and a body, ID becomes a random id, AGE a random age and KEY a new request id.
--
-- wrk's own rate would leave out the work of the calls that it abandons at the end, which is much of a slow server's short
-- round. So this times whole waves of answers, with as much work under way at both ends, and then waits for the last calls.
local ffi = require("ffi")
ffi.cdef([[
  typedef struct { long seconds, nanoseconds; } timespec;
  int clock_gettime(int clock, timespec *time);
  int getpid(void);
  int kill(int pid, int signal);
]])
local REALTIME, MONOTONIC, SIGINT = 0, 1, 2

local headers = { ["X-Clerk"] = "1 ann" }
local withBody = { ["X-Clerk"] = "1 ann", ["Content-Type"] = "application/json" }
local choices, time, asked, idle = {}, ffi.new("timespec"), 0, 0
local calls, seconds, ids, start, worker

function setup(thread)
  worker = thread
end

function init(args)
  calls, seconds, ids = tonumber(args[1]), tonumber(args[2]), tonumber(args[3])
  math.randomseed(tonumber(args[4]))
  for at = 5, #args, 3 do
    table.insert(choices, { args[at], args[at + 1], args[at + 2] })
  end
end

local function now(clock)
  ffi.C.clock_gettime(clock or MONOTONIC, time)
  return tonumber(time.seconds) + tonumber(time.nanoseconds) / 1e9
end

-- A UUIDv7, as the client sends. Its time keeps one run's from another's, and its count those of one run apart.
local function key()
  local ms = string.format("%012x", math.floor(now(REALTIME) * 1000))
  return string.format("%s-%s-%04x-%04x-%012x",
    ms:sub(1, 8), ms:sub(9), math.random(0x7000, 0x7fff), math.random(0x8000, 0xbfff), asked)
end

local function fill(text)
  text = text:gsub("KEY", key)
  return (text:gsub("ID", function() return math.random(ids) end):gsub("AGE", function() return math.random(0, 15) end))
end

-- wrk asks once to check the script, once for each connection, and then after each answer.
function request()
  asked = asked + 1
  local answers = asked - 1 - calls
  if answers == calls then
    start = now()
  elseif start and not rate and answers % calls == 0 and now() - start >= seconds then
    rate = (answers - calls) / (now() - start)
  end

  if not rate then
    local verb, path, body = unpack(choices[math.random(#choices)])
    return wrk.format(verb, fill(path), body ~= "" and withBody or headers, body ~= "" and fill(body) or nil)
  end

  idle = idle + 1
  if idle == calls then
    finished = true
    wrk.thread:stop()
    ffi.C.kill(ffi.C.getpid(), SIGINT)
  end
  return ""
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  local unanswered = worker:get("finished") and 0 or 1
  io.write(string.format("\n%f %d %d\n", worker:get("rate") or 0, latency:percentile(99), failed + unanswered))
end
