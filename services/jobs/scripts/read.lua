-- A job's data by name, from ARGV[3] on.
return read_data(ARGV[1], ARGV[2], {unpack(ARGV, 3)})
