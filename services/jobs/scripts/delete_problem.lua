local problem = load_problem(ARGV[1])
if not problem or problem.owner ~= ARGV[2] then return 0 end
remove_problem(problem)
dispatch()
return problem.is_expired and 0 or 1
