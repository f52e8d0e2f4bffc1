function pyport_driver()
%PYPORT_DRIVER Run the calls in pyport_cases.mat, and save pyport_results.mat.
%   Both files are in this file's folder, or above pyport_tools. The code keeps to what MATLAB and GNU
%   Octave share, and has been tested in Octave only. Its local functions have
%   a prefix, or they would be called in place of a user's own of the same name.

% A small job's time goes into reading m-files and scanning the path. So the usual
% way through this file calls built-in functions only. And if the job has a PLACE, which
% is text that stands for its folders as they are now, Octave stays there for the next.
here = regexprep(mfilename('fullpath'), '(.pyport_tools)?.pyport_driver$', '');
job = builtin('load', [here, '/pyport_cases.mat'], '-mat');
job = cell2struct(pyport_each(@pyport_decode, struct2cell(job)), fieldnames(job), 2);
pyport_check_sources(here, job.sources);
is_export = ~isempty(job.manifest);
if is_export
    job.folder = fullfile(here, job.folder);
    job.paths = pyport_each(@(name) fullfile(here, name), job.paths);
end

% The code under test may shadow any function, so while it is in reach the driver
% goes through CALL. MATLAB's BUILTIN cannot serve: it knows neither PWD nor PATH.
if pyport_is_octave()
    call = @builtin;
else
    call = @feval;
end
old_folder = pwd();
old_path = call('path');
old_warnings = warning();
is_there = strcmp(getenv('PYPORT_PLACE'), [job.place, old_path]) && ~strcmp(old_folder, here);
if ~is_export && ~isempty(getenv('PYPORT_PLACE'))
    old_path = getenv('PYPORT_OLD_PATH');
    if ~is_there
        pyport_leave(call, here, old_path);
        pyport_set_warnings(call, old_warnings);
    end
end
place = '';
if pyport_is_octave()
    old_save_options = save_default_options();
    if ~is_export
        mlock();  % or the CLEAR below would have this file read again for each job
    end
elseif is_export
    old_stream = RandStream.getGlobalStream();
    old_generator = rng();
end
problem = '';
results = {};
remarks = {};
is_octave = pyport_is_octave();
try
    pyport_write_files([here, '/pyport_random'], job.random_tools);
    if pyport_is_octave()
        pyport_prepare_octave(job);
    end
    if ~is_there
        pyport_enter_folders(call, job);
    end
    place = [job.place, call('path')];
    if job.lists_functions
        call('__profiler_reset__');
        call('__profiler_enable__', true);
    end
    [results, remarks] = pyport_run_calls(job, call, here, is_octave);
catch failure
    problem = failure.message;
end
functions_run = '';
if job.lists_functions && call('__profiler_enable__')
    call('__profiler_enable__', false);
    profiled = call('__profiler_data__');
    functions_run = call('sprintf', '%s\n', profiled.FunctionName);
end
call('setenv', 'PYPORT_FILE_LOG', '');
supplied = call('getenv', 'PYPORT_SUPPLIED');
if ~call('isempty', job.place) && call('strcmp', place, [job.place, call('path')])
    call('setenv', 'PYPORT_PLACE', place);
    call('setenv', 'PYPORT_OLD_PATH', old_path);
else
    pyport_leave(call, here, old_path);
    call('rehash');  % or a function that was shadowed stays so
end
pyport_set_warnings(call, old_warnings);
if is_export
    delete('pyport_progress*');
    cd(old_folder);
end
if pyport_is_octave()
    save_default_options(old_save_options);  % they apply even beside -v6
elseif is_export
    RandStream.setGlobalStream(old_stream);
    rng(old_generator);
end

for k = 1:numel(results)
    try
        results{k} = pyport_encode_whole(results{k});
    catch failure
        results{k} = pyport_encode(failure.message);
        remarks{k} = pyport_no_remarks(k);
        remarks{k}.unverified = ['its outputs cannot be brought back: ', failure.message];
    end
end
remarks = pyport_each(@pyport_finish_remarks, remarks(~cellfun('isempty', remarks)));
if pyport_is_octave()
    program = ['GNU Octave ', OCTAVE_VERSION];
else
    program = ['MATLAB ', version()];
end
platform = '';
if is_export
    platform = computer();
end
about = pyport_encode(struct('program', program, 'platform', platform, ...
    'manifest', job.manifest, 'problem', problem, 'functions', functions_run, 'supplied', supplied));
call('save', [here, '/pyport_results.mat'], 'about', 'results', 'remarks', job.save_format);
if ~isempty(problem)
    disp(problem);
elseif is_export
    fprintf('Saved %d results in pyport_results.mat\n', numel(results));
end
end


function pyport_enter_folders(call, job)
if pyport_is_octave()
    for k = 1:numel(job.packages)
        pkg('load', job.packages{k});
    end
end
if ~isempty(job.paths)
    call('addpath', job.paths{:});
end
call('cd', job.folder);
end


function pyport_set_warnings(call, states)
call('warning', 'on', 'all');  % forgets those that the code turned into errors
call('warning', states);
end


function pyport_leave(call, here, old_path)
call('setenv', 'PYPORT_PLACE', '');
call('warning', 'on', 'all');  % or those that the code turned into errors could not be turned off
call('warning', 'off', 'all');
call('cd', here);
% Taking off the folders that were put in front is several times quicker than setting it anew.
new_path = call('path');
added = call('numel', new_path) - call('numel', old_path);
if added > 0 && call('strncmp', old_path, ['.', call('pathsep')], 2)
    if call('strcmp', new_path(added + 2:end), old_path(2:end))
        call('rmpath', new_path(3:added + 1));
    end
end
if ~call('strcmp', call('path'), old_path)
    call('path', old_path);
end
end


function pyport_prepare_octave(job)
% Forget what earlier jobs loaded, and do not write into the user's folder on a crash.
clear('-functions');
clear('-global');
evalin('base', 'clear');
crash_dumps_octave_core(false);
sighup_dumps_octave_core(false);
sigterm_dumps_octave_core(false);
% These are about how the code is written, not about what it computes.
warning('off', 'octave:get_input:invalid_utf8');
warning('off', 'Octave:legacy-function');
warning('off', 'Octave:function-name-clash');
warning('off', 'Octave:possible-matlab-short-circuit');
warning('off', 'Octave:possible-matlab-short-circuit-operator');
warning('off', 'Octave:shadowed-function');
PAGER('cat');  % or 'more on' waits for a key
confirm_recursive_rmdir(false);  % MATLAB does not ask
debug_on_error(false);
setenv('PYPORT_SUPPLIED', '');
if exist('optimize_diagonal_matrix', 'builtin')
    optimize_diagonal_matrix(~job.has_full_diagonals);
end
end


function [results, remarks] = pyport_run_calls(job, call, here, is_octave)
% Each result is a cell of outputs, or an error's message. Remarks are mostly empty.
count = call('numel', job.nouts);
results = call('cell', 1, count);
remarks = results;
names = job.names;
progress_file = [here, '/pyport_progress'];
random_folder = [here, '/pyport_random'];
is_sharing = false;
call('setenv', 'PYPORT_FILE_LOG', [here, '/pyport_file_log']);  % for pyport_file.m
call('setenv', 'PYPORT_NO_FILES', job.no_files);
folder = call('pwd');
if ~is_octave
    rehash();  % Octave has done so on changing folder
end
for k = 1:call('numel', names)
    call('nargin', names{k});  % an error for a script, or a file that does not parse
end
% From version 10 on, Octave's last warning may be one that is turned off. So read what it printed.
warnings_file = '';
if is_octave && isempty(job.manifest) && sscanf(OCTAVE_VERSION, '%d', 1) >= 10
    warnings_file = [here, '/pyport_warnings'];
    pyport_log_warnings(warnings_file);
end
drew = true;  % these four are set afresh only after a call that changed them
unverified = 'unknown';
cautions = 'unknown';
solvers = 'unknown';
for k = 1:count
    pyport_mark(call, progress_file);
    call('lastwarn', '');
    call('lasterr', '', '');
    if unverified
        call('setenv', 'PYPORT_UNVERIFIED', '');  % where no try or clear in the code can hide it
    end
    if cautions
        call('setenv', 'PYPORT_CAUTIONS', '');
    end
    if solvers
        call('setenv', 'PYPORT_SOLVERS', '');
    end
    if drew
        call('rand');  % so that a call which sets a seed cannot end where it began
        call('randn');
        before = pyport_random_state(call, is_octave);
    end
    is_shared = job.seeds(k) >= 0;
    % To change the path is slow, so it is left as it is for a call of one of our own tools.
    if is_shared && ~is_sharing
        call('addpath', random_folder);
        is_sharing = true;
    elseif is_sharing && ~is_shared && ~call('strncmp', names{job.which(k)}, 'pyport_', 7)
        call('rmpath', random_folder);
        is_sharing = false;
    end
    if is_shared
        pyport_draws('begin', job.seeds(k));
        call('lastwarn', '');  % MATLAB warns of each function that the folder shadows
    end
    raised = false;
    try
        outputs = call('cell', 1, job.nouts(k));
        inputs = job.inputs{k};
        if job.has_objects(k)
            inputs = pyport_object('rebuild', inputs);
        end
        [outputs{:}] = call('feval', names{job.which(k)}, inputs{:});
        results{k} = outputs;
    catch failure
        results{k} = failure.message;
        raised = true;
    end
    warned = call('lastwarn');
    caught = call('lasterr');
    if ~call('isempty', warned) && ~call('isempty', warnings_file)
        warned = pyport_printed_warning(warned, warnings_file);
    end
    got_past = is_octave && ~raised && ~call('isempty', caught);
    unverified = call('getenv', 'PYPORT_UNVERIFIED');
    cautions = call('getenv', 'PYPORT_CAUTIONS');
    solvers = call('getenv', 'PYPORT_SOLVERS');
    drew = ~call('all', before == pyport_random_state(call, is_octave));
    if raised || got_past || drew || is_shared || ~call('isempty', [warned, unverified, cautions, solvers])
        remarks{k} = pyport_no_remarks(k);
        remarks{k}.warning = warned;
        remarks{k}.unverified = unverified;
        remarks{k}.cautions = cautions;
        remarks{k}.solvers = solvers;
        remarks{k}.drew_random = drew;
        if raised
            remarks{k}.kind = failure.identifier;
            remarks{k}.stack = failure.stack;
            if is_octave && call('evalin', 'base', 'builtin(''exist'', ''pyport_left'', ''var'')')
                remarks{k}.left = call('evalin', 'base', 'pyport_left');  % by pyport_script
                call('evalin', 'base', 'builtin(''clear'', ''pyport_left'')');
            end
        elseif got_past
            remarks{k}.caught = caught;
        end
        if is_shared
            remarks{k} = pyport_with_draws(remarks{k}, call, random_folder);
        end
    end
    if ~call('strcmp', call('pwd'), folder)
        call('cd', folder);
    end
end
pyport_mark(call, progress_file);
end


function remarks = pyport_with_draws(remarks, call, random_folder)
if call('isempty', call('strfind', call('path'), random_folder))  % as it can be in an export
    call('addpath', random_folder);
    remarks.unverified = 'it resets the path, so its random numbers cannot be shared';
end
[remarks.draws, is_whole, remarks.drew_random, remarks.seeds] = pyport_draws('end');
if ~is_whole
    remarks.draws = [];
    remarks.unverified = 'it draws more than the 16 million random numbers that can be shared';
end
end


function pyport_write_files(folder, files)
if isempty(files) || exist(folder, 'dir')
    return
end
mkdir(folder);
for k = 1:numel(files)
    file = fopen([folder, '/', files{k}.name], 'w');
    fwrite(file, files{k}.text);
    fclose(file);
end
end


function pyport_log_warnings(file)
builtin('fclose', builtin('fopen', file, 'w'));
log = builtin('fopen', file, 'a');
builtin('dup2', log, stderr);
builtin('fclose', log);
end


function warned = pyport_printed_warning(warned, file)
log = builtin('fopen', file, 'r');
printed = builtin('fread', log, [1, Inf], '*char');
builtin('fclose', log);
if builtin('isempty', builtin('strfind', printed, warned))
    printed(printed > 127) = '?';  % REGEXP refuses text that is not UTF-8
    lines = [{''}, builtin('regexp', printed, '(?<=warning: )(?!called from)[^\n]+', 'match')];
    warned = lines{end};
end
if ~builtin('isempty', printed)
    pyport_log_warnings(file);
end
end


function state = pyport_random_state(call, is_octave)
if ~is_octave
    generator = rng();
    state = generator.State;
    if iscell(state)  % as it is for the legacy generators
        state = cellfun(@(part) double(part(:)), state(:), 'UniformOutput', false);
        state = vertcat(state{:});
    end
    state = sum(double(state(:)) .* sqrt(1:numel(state)).');
    return
end
seeds = call('typecast', [call('rand', 'seed'); call('randn', 'seed')], 'uint32');
state = [call('rand', 'state'); call('randn', 'state'); call('double', seeds); ...
    call('rande', 'state'); call('randg', 'state'); call('randp', 'state')];
end


function remarks = pyport_no_remarks(k)
remarks.call = k;
remarks.kind = '';
remarks.stack = [];
remarks.unverified = '';
remarks.cautions = '';
remarks.warning = '';
remarks.caught = '';
remarks.drew_random = false;
end


function node = pyport_finish_remarks(remarks)
% Keep the innermost frames that are the user's or a library's.
frames = reshape(num2cell(remarks.stack), 1, []);
is_driver = cellfun(@(frame) ~isempty(strfind(frame.file, 'pyport_driver.m')), frames);
frames = frames(1:find([is_driver, true], 1) - 1);
frames = frames(cellfun(@(frame) ~strncmp(frame.name, 'pyport_', 7), frames));
remarks.stack = frames(1:min(end, 12));
node = pyport_encode(remarks);
end


function pyport_mark(call, progress_file)
% One byte a call tells the watcher which call hangs. The file is opened each
% time because the code under test may close all files.
file = call('fopen', progress_file, 'a');
call('fwrite', file, '.');
call('fclose', file);
end


function pyport_check_sources(here, sources)
for k = 1:numel(sources)
    file = fopen(fullfile(here, sources{k}.name), 'r');
    bytes = [];
    if file >= 0
        bytes = fread(file, Inf, '*uint8');
        fclose(file);
    end
    if ~isequal(bytes(:), sources{k}.bytes(:))
        error('%s is missing or has changed since the export. Export again.', sources{k}.name);
    end
end
end


% Readers of MAT files disagree about text, structs and complex infinities, so
% only real arrays cross as they are. All else is a cell that starts with a tag:
% 1 complex, 2 text, 3 cell, 4 struct, 5 anything that cannot be compared,
% 6 sparse, 7 containers.Map, 8 a character matrix, 9 the code of a function handle,
% 10 an object.

function node = pyport_encode_whole(value)
node = pyport_encode(value);
facts = whos('node');
if facts.bytes > 2^30
    error('they take more than 1 GiB');
end
end


function node = pyport_encode(value)
if issparse(value)
    [rows, columns, entries] = find(value);
    node = {6, size(value), [rows(:).'; columns(:).'], pyport_encode(entries(:).')};
elseif isnumeric(value) || islogical(value)
    node = full(value);
    if ~isreal(node)
        node = {1, real(node), imag(node)};
    end
elseif ischar(value) && size(value, 1) <= 1
    node = {2, pyport_to_utf8(value(:).')};
elseif ischar(value)
    node = {8, pyport_encode(num2cell(value, 2))};
elseif iscell(value)
    node = {3, size(value), pyport_each(@pyport_encode, value)};
elseif isstruct(value)
    node = {4, size(value), pyport_each(@pyport_encode, fieldnames(value)), ...
        pyport_each(@pyport_encode, struct2cell(value))};
elseif isa(value, 'containers.Map')
    node = {7, pyport_each(@pyport_encode, keys(value)), ...
        pyport_each(@pyport_encode, values(value))};
elseif isa(value, 'string') && isscalar(value)
    node = pyport_encode(char(value));
elseif isa(value, 'string')
    node = pyport_encode(cellstr(value));
else
    node = pyport_encode_object(value);
end
end


function node = pyport_encode_object(value)
% An object crosses as its public properties, with the names of the others.
kind = pyport_to_utf8(class(value));
try
    [shown, hidden] = pyport_properties(value);
catch
    shown = struct();
end
if isscalar(shown) && ~isempty(fieldnames(shown))
    node = {10, kind, pyport_encode(shown), pyport_encode(hidden)};
else
    node = {5, kind};
end
end


function [shown, hidden] = pyport_properties(value)
shown = struct();
hidden = {};
if isa(value, 'function_handle') || isjava(value)
    return
end
old_warnings = [warning('off', 'Octave:classdef-to-struct'), warning('off', 'MATLAB:structOnObject')];
everything = builtin('struct', value);
warning(old_warnings);
if isfield(everything, 'lti')
    shown = pyport_system(everything);
    return
end
description = meta.class.fromName(class(value));
if isempty(description)  % a class of the old style, in a folder such as @name
    shown = everything;
    return
end
list = description.PropertyList;
if ~iscell(list)  % it is a cell in Octave only
    list = num2cell(list);
end
constants = {};
for k = 1:numel(list)
    if list{k}.Constant
        constants{end + 1} = list{k}.Name;
    elseif isequal(list{k}.GetAccess, 'public') && ~list{k}.Hidden
        shown.(list{k}.Name) = value.(list{k}.Name);
    end
end
hidden = setdiff(fieldnames(everything), [fieldnames(shown); constants(:)]);
end


function shown = pyport_system(parts)
% A model of Octave's control package, under the names that SciPy and python-control have for its
% parts. The package may be off the path by now, so none of its methods is called.
shown = struct();
if isfield(parts, 'a') && isempty(parts.e)
    shown = struct('A', parts.a, 'B', parts.b, 'C', parts.c, 'D', parts.d);
elseif isfield(parts, 'num') && isscalar(parts.num)
    [top, bottom] = deal(builtin('struct', parts.num{1}), builtin('struct', parts.den{1}));
    shown = struct('num', top.poly, 'den', bottom.poly);
else
    return
end
common = builtin('struct', parts.lti);
if common.tsam > 0
    shown.dt = common.tsam;
end
end


function value = pyport_decode(node)
if ~iscell(node)
    value = node;
elseif node{1} == 2
    value = pyport_from_utf8(node{2});
elseif node{1} == 3
    value = reshape(pyport_each(@pyport_decode, node{3}), node{2});
elseif node{1} == 6
    value = sparse(node{3}(1, :), node{3}(2, :), node{4}, node{2}(1), node{2}(2));
elseif node{1} == 4 && prod(node{2}) == 0
    names = pyport_each(@pyport_decode, node{3});
    value = reshape(cell2struct(cell(numel(names), 0), names, 1), node{2});
elseif node{1} == 8
    value = char(pyport_decode(node{2}));
elseif node{1} == 9
    value = pyport_handle(pyport_decode(node{2}));
else
    names = pyport_each(@pyport_decode, node{3});
    fields = pyport_each(@pyport_decode, node{4});
    value = repmat(struct(), node{2});
    for k = 1:numel(names)
        [value.(names{k})] = fields{k:numel(names):end};
    end
end
end


function pyport_made = pyport_handle(pyport_code)
% In a function of its own, so that the code can capture none of the driver's variables.
pyport_made = eval(pyport_code);
end


function items = pyport_each(convert, items)
items = cellfun(convert, reshape(items, 1, []), 'UniformOutput', false);
end


function bytes = pyport_to_utf8(text)
if pyport_is_octave() || isempty(text)
    bytes = uint8(text);
else
    bytes = unicode2native(text, 'UTF-8');
end
end


function text = pyport_from_utf8(bytes)
if isempty(bytes)
    text = '';
elseif pyport_is_octave()
    text = char(bytes);
else
    text = native2unicode(bytes, 'UTF-8');
end
end


function answer = pyport_is_octave()
answer = exist('OCTAVE_VERSION', 'builtin') ~= 0;
end
