function pyport_driver()
%PYPORT_DRIVER Run the calls in pyport_cases.mat, and save pyport_results.mat.
%   Both files are in this file's folder. The code keeps to what MATLAB and GNU
%   Octave share, and has been tested in Octave only. Its local functions have
%   a prefix, or they would be called in place of a user's own of the same name.

here = fileparts(mfilename('fullpath'));
job = load(fullfile(here, 'pyport_cases.mat'));
job = pyport_decode(job.job);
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
old_path = path();
old_warnings = warning();
if pyport_is_octave()
    old_save_options = save_default_options();
end
problem = '';
results = {};
try
    if pyport_is_octave()
        pyport_prepare_octave(job.packages);
    end
    results = pyport_run_calls(job, call, fullfile(here, 'pyport_progress'));
catch failure
    problem = failure.message;
end
call('warning', 'on', 'all');  % forgets those that the code turned into errors
call('warning', old_warnings);
call('cd', here);
if ~call('strcmp', call('path'), old_path)
    call('path', old_path);
end
call('rehash');  % or a function that was shadowed stays so
if is_export
    delete('pyport_progress*');
end
cd(old_folder);
if pyport_is_octave()
    save_default_options(old_save_options);  % they apply even beside -v6
end

for k = 1:numel(results)
    results{k} = pyport_encode(results{k});
end
if pyport_is_octave()
    program = ['GNU Octave ', version()];
else
    program = ['MATLAB ', version()];
end
about = pyport_encode(struct('program', program, 'platform', computer(), ...
    'manifest', job.manifest, 'problem', problem));
save(fullfile(here, 'pyport_results.mat'), 'about', 'results', job.save_format);
if ~isempty(problem)
    disp(problem);
elseif is_export
    fprintf('Saved %d results in pyport_results.mat\n', numel(results));
end
end


function pyport_prepare_octave(packages)
% Forget what earlier jobs loaded, and do not write into the user's folder on a crash.
clear('-functions');
clear('-global');
crash_dumps_octave_core(false);
sighup_dumps_octave_core(false);
sigterm_dumps_octave_core(false);
PAGER('cat');  % or 'more on' waits for a key
for k = 1:numel(packages)
    pkg('load', packages{k});
end
end


function results = pyport_run_calls(job, call, progress_file)
% Each result is a cell of outputs, or an error's message.
count = numel(job.names);
results = cell(1, count);
names = unique(job.names);
if ~isempty(job.paths)
    addpath(job.paths{:});
end
call('cd', job.folder);
folder = call('pwd');
call('rehash');
for k = 1:call('numel', names)
    call('nargin', names{k});  % an error for a script, or a file that does not parse
end
for k = 1:count
    pyport_mark(call, progress_file);
    try
        outputs = call('cell', 1, job.nouts(k));
        [outputs{:}] = call('feval', job.names{k}, job.inputs{k}{:});
        results{k} = outputs;
    catch failure
        results{k} = failure.message;
    end
    if ~call('strcmp', call('pwd'), folder)
        call('cd', folder);
    end
end
pyport_mark(call, progress_file);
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
% 1 complex, 2 text, 3 cell, 4 struct, 5 anything that cannot be compared.

function node = pyport_encode(value)
if isnumeric(value) || islogical(value)
    node = full(value);
    if ~isreal(node)
        node = {1, real(node), imag(node)};
    end
elseif ischar(value) && size(value, 1) <= 1
    node = {2, pyport_to_utf8(value(:).')};
elseif ischar(value)
    node = pyport_encode(num2cell(value, 2));
elseif iscell(value)
    node = {3, size(value), pyport_each(@pyport_encode, value)};
elseif isstruct(value)
    node = {4, size(value), pyport_each(@pyport_encode, fieldnames(value)), ...
        pyport_each(@pyport_encode, struct2cell(value))};
elseif isa(value, 'string') && isscalar(value)
    node = pyport_encode(char(value));
elseif isa(value, 'string')
    node = pyport_encode(cellstr(value));
else
    node = {5, pyport_to_utf8(class(value))};
end
end


function value = pyport_decode(node)
if ~iscell(node)
    value = node;
elseif node{1} == 2
    value = pyport_from_utf8(node{2});
elseif node{1} == 3
    value = reshape(pyport_each(@pyport_decode, node{3}), node{2});
else
    names = pyport_each(@pyport_decode, node{3});
    fields = pyport_each(@pyport_decode, node{4});
    value = struct();
    for k = 1:numel(names)
        value.(names{k}) = fields{k};
    end
end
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
