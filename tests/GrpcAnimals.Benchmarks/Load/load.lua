-- Arguments: the verb, the path, the body, and the number of animals.
-- In the path and the body, ID becomes a random id and AGE a random age.
local verb, path, body, ids
local headers = { ["Content-Type"] = "application/json" }

function init(args)
  verb, path, body, ids = args[1], args[2], args[3], tonumber(args[4])
  math.randomseed(tonumber(args[5]))
end

local function fill(text)
  return (text:gsub("ID", function() return math.random(ids) end):gsub("AGE", function() return math.random(0, 15) end))
end

function request()
  return wrk.format(verb, fill(path), body ~= "" and headers or nil, body ~= "" and fill(body) or nil)
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  io.write(string.format("\n%d %d %d %d\n", summary.requests, summary.duration, latency:percentile(99), failed))
end
