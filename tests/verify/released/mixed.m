function y = mixed(x)
% The source of the recordings beside it, which stand for those that users have
% stored. Leave all three as they are: a new format version adds its own files.
% version1.zip is from compare(recording=...), and version1.mat from
% export_cases and its driver, both on the CASES of test_recording.py.
assert(~ischar(x));
y.twice = 2 * x;
y.parts = {'é', 1i, [true false]};
end
