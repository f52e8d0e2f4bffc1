function [given, named] = pyport_split_arguments(given, required, positional, repeating, names)
%PYPORT_SPLIT_ARGUMENTS Part a call's positional arguments from its name-value pairs.
%   The pairs begin at the first text, past the required arguments, that can be one
%   of NAMES. REPEATING is the number of arguments that repeat as a group.

if numel(given) < required
    error('MATLAB:minrhs', 'Not enough input arguments.');
end
count = required;
while count < numel(given) && (repeating || count < positional) ...
        && ~any(candidates(given{count + 1}, names))
    count = count + 1;
end
if repeating && count > positional && mod(count - positional, repeating)
    error('MATLAB:validation:IncompleteRepeating', 'A repeating argument lacks its value.');
end
named = struct();
for k = count + 1:2:numel(given)
    found = candidates(given{k}, names);
    if nnz(found) ~= 1 || k == numel(given)
        error('MATLAB:TooManyInputs', 'Argument %d is not the name of one option with a value.', k);
    end
    named.(names{found}) = given{k + 1};
end
given = given(1:count);
end


function found = candidates(text, names)
% Case does not matter, and a name may be cut short.
found = false(size(names));
if ischar(text) && isrow(text) && ~isempty(text)
    for attempt = {strcmp(text, names), strcmpi(text, names), strncmpi(text, names, numel(text))}
        found = attempt{1};
        if any(found)
            return
        end
    end
end
end
