-- Arguments: the number of animals, a seed, and then a verb, a path and a body for each request to choose among.
-- In a path and a body, ID becomes a random id and AGE a random age.
local choices, ids = {}
local headers = { ["Content-Type"] = "application/json" }

function init(args)
  ids = tonumber(args[1])
  math.randomseed(tonumber(args[2]))
  for at = 3, #args, 3 do
    table.insert(choices, { args[at], args[at + 1], args[at + 2] })
  end
end

local function fill(text)
  return (text:gsub("ID", function() return math.random(ids) end):gsub("AGE", function() return math.random(0, 15) end))
end

function request()
  local verb, path, body = unpack(choices[math.random(#choices)])
  return wrk.format(verb, fill(path), body ~= "" and headers or nil, body ~= "" and fill(body) or nil)
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  io.write(string.format("\n%d %d %d %d\n", summary.requests, summary.duration, latency:percentile(99), failed))
end
