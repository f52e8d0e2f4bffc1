function is_bypassed = pyport_run_script(file, kind, store, limit, real_folder, mirror)
%PYPORT_RUN_SCRIPT Run a script, a function or the %! tests of FILE, in its folder.
%   IS_BYPASSED says that it left the real toolbox in reach, in place of its MIRROR.

pyport_capture(store, limit);
setenv('PYPORT_REAL', real_folder);
setenv('PYPORT_MIRROR', mirror);
addpath(mirror);
[folder, name] = fileparts(file);
cd(folder);
if strcmp(kind, 'tests')
    [passed, all_tests] = test(file, 'quiet', [store, '/tests.log']);
    if passed < all_tests
        error('%d of its %d tests failed', all_tests - passed, all_tests);
    end
elseif strcmp(kind, 'function')
    feval(name);
else
    in_a_workspace_of_its_own(file);
end
reach = [strsplit(path(), pathsep()), {pwd()}];
is_bypassed = any(strcmp(reach, real_folder));
end


function in_a_workspace_of_its_own(pyport_file)
source(pyport_file);
end
