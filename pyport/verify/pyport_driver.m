function pyport_driver()
%PYPORT_DRIVER Run the calls in pyport_cases.mat, and save pyport_results.mat.
%   Both files are in this file's folder. The code keeps to what MATLAB and GNU
%   Octave share, and has been tested in Octave only.

here = fileparts(mfilename('fullpath'));
job = load(fullfile(here, 'pyport_cases.mat'));
job = decode(job.job);
check_sources(here, job.sources);

old_folder = pwd();
old_path = path();
problem = '';
results = {};
try
    for k = 1:numel(job.packages)
        pkg('load', job.packages{k});
    end
    cd(here);
    for k = 1:numel(job.paths)
        addpath(job.paths{k});
    end
    results = run_calls(job, fullfile(here, 'pyport_progress'));
catch failure
    problem = failure.message;
end
builtin('cd', here);
if ~builtin('strcmp', builtin('path'), old_path)
    builtin('path', old_path);
end
cd(old_folder);

for k = 1:numel(results)
    results{k} = encode(results{k});
end
if is_octave()
    program = ['GNU Octave ', version()];
else
    program = ['MATLAB ', version()];
end
about = encode(struct('program', program, 'platform', computer(), ...
    'manifest', job.manifest, 'problem', problem));
save(fullfile(here, 'pyport_results.mat'), 'about', 'results', job.save_format);
if ~isempty(problem)
    disp(problem);
end
end


function results = run_calls(job, progress_file)
% Each result is a cell of outputs, or an error's message. The folder under test
% may shadow any function, so after the cd all are reached through BUILTIN.
count = numel(job.names);
results = cell(1, count);
names = unique(job.names);
if is_octave()
    % Forget what earlier jobs loaded, and do not write into the user's folder on a crash.
    clear('-functions');
    clear('-global');
    crash_dumps_octave_core(false);
    sighup_dumps_octave_core(false);
    sigterm_dumps_octave_core(false);
end
cd(job.folder);
folder = builtin('pwd');
builtin('rehash');
for k = 1:builtin('numel', names)
    builtin('nargin', names{k});  % an error for a script, or a file that does not parse
end
for k = 1:count
    mark(progress_file);
    try
        outputs = builtin('cell', 1, job.nouts(k));
        [outputs{:}] = builtin('feval', job.names{k}, job.inputs{k}{:});
        results{k} = outputs;
    catch failure
        results{k} = failure.message;
    end
    if ~builtin('strcmp', builtin('pwd'), folder)
        builtin('cd', folder);
    end
end
mark(progress_file);
end


function mark(progress_file)
% One byte a call tells the watcher which call hangs. The file is opened each
% time because the code under test may close all files.
file = builtin('fopen', progress_file, 'a');
builtin('fwrite', file, '.');
builtin('fclose', file);
end


function check_sources(here, sources)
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

function node = encode(value)
if isnumeric(value) || islogical(value)
    node = full(value);
    if ~isreal(node)
        node = {1, real(node), imag(node)};
    end
elseif ischar(value) && size(value, 1) <= 1
    node = {2, to_utf8(value(:).')};
elseif ischar(value)
    node = encode(num2cell(value, 2));
elseif iscell(value)
    node = {3, size(value), each(@encode, value)};
elseif isstruct(value)
    node = {4, size(value), each(@encode, fieldnames(value)), each(@encode, struct2cell(value))};
elseif isa(value, 'string') && isscalar(value)
    node = encode(char(value));
elseif isa(value, 'string')
    node = encode(cellstr(value));
else
    node = {5, to_utf8(class(value))};
end
end


function value = decode(node)
if ~iscell(node)
    value = node;
elseif node{1} == 2
    value = from_utf8(node{2});
elseif node{1} == 3
    value = reshape(each(@decode, node{3}), node{2});
else
    names = each(@decode, node{3});
    fields = each(@decode, node{4});
    value = struct();
    for k = 1:numel(names)
        value.(names{k}) = fields{k};
    end
end
end


function items = each(convert, items)
items = cellfun(convert, reshape(items, 1, []), 'UniformOutput', false);
end


function bytes = to_utf8(text)
if is_octave() || isempty(text)
    bytes = uint8(text);
else
    bytes = unicode2native(text, 'UTF-8');
end
end


function text = from_utf8(bytes)
if isempty(bytes)
    text = '';
elseif is_octave()
    text = char(bytes);
else
    text = native2unicode(bytes, 'UTF-8');
end
end


function answer = is_octave()
answer = exist('OCTAVE_VERSION', 'builtin') ~= 0;
end
