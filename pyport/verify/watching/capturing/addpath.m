function varargout = addpath(varargin)
%ADDPATH As Octave's own, but a folder of the toolbox is taken from the copy that captures.
real_folder = getenv('PYPORT_REAL');
for k = find(cellfun(@ischar, varargin) & ~isempty(real_folder))
    folders = strsplit(varargin{k}, pathsep());
    for j = 1:numel(folders)
        folder = [canonicalize_file_name(folders{j}), filesep()];
        if strncmp(folder, [real_folder, filesep()], numel(real_folder) + 1)
            folders{j} = [getenv('PYPORT_MIRROR'), folder(numel(real_folder) + 1:end - 1)];
        end
    end
    varargin{k} = strjoin(folders, pathsep());
end
[varargout{1:nargout}] = builtin('addpath', varargin{:});
end
