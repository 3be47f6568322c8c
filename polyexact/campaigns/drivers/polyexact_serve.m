function polyexact_serve()
% Serves a MATLAB or Octave function of the current folder to polyexact, by its line protocol.
%
% Numbers are read and written here, and not by jsondecode and jsonencode: Octave's do not keep doubles exact.

name = getenv('POLYEXACT_FUNCTION');
task = getenv('POLYEXACT_TASK');
try
    takes = nargin(name);
    outputs = outputs_to_ask_for(task, nargout(name));
    wants_object = check_inputs(takes, str2double(getenv('POLYEXACT_INPUTS')));
catch failure
    fprintf(2, '%s\n', regexprep(failure.message, '\s+', ' '));
    exit(1);
end
routine = str2func(name);
if is_octave()
    requests = stdin;
else
    requests = fopen('/dev/stdin', 'r');  % MATLAB has no identifier for its standard input
end
while true
    request = fscanf(requests, ' %[^\n]', 1);  % fgetl would wait for the line after this one
    if isempty(request)
        return
    end
    inputs = inputs_of(request);
    if wants_object
        inputs = {ss(inputs{:})};
    end
    fprintf(1, '\n%s\n', reply_to(routine, inputs, outputs));
    if is_octave()
        fflush(stdout);
    end
end
end


function yes = is_octave()
yes = exist('OCTAVE_VERSION', 'builtin') > 0;
end


function wants_object = check_inputs(takes, given)
% A function of one argument gets a plant as an ss object.
wants_object = given == 4 && takes == 1;
if wants_object && is_octave()
    pkg('load', 'control');
elseif ~wants_object && takes >= 0 && takes < given
    wanted = {'one coefficient array', 'A, B, C, D, or one ss object'};
    error('the function takes %d arguments, but it must take %s', takes, wanted{1 + (given == 4)});
end
end


function count = outputs_to_ask_for(task, declared)
% A function that declares too few outputs for the parts of the answer returns them as one struct or object.
if declared == 0
    error('the function returns nothing');
end
count = 1;
switch task
    case {'triangular', 'column-reduction', 'fraction'}
        if declared >= 2 || declared < 0
            count = 2;
        end
    case {'minimal-order', 'structure'}
        if declared >= 3
            count = min(declared, 3 + strcmp(task, 'minimal-order'));
        end
end
end


function inputs = inputs_of(request)
if ~isempty(strfind(request, '"P"'))
    shape = numbers_of(request, 'shape');
    inputs = {permute(reshape(numbers_of(request, 'P'), shape(3), shape(2), shape(1)), [2 1 3])};
    return
end
[A, states] = numbers_of(request, 'A');
B = numbers_of(request, 'B');
C = numbers_of(request, 'C');
[D, outputs] = numbers_of(request, 'D');
columns = (numel(B) + numel(D)) / max(states + outputs, 1);
inputs = {reshape(A, states, states).', reshape(B, columns, states).', ...
          reshape(C, states, outputs).', reshape(D, columns, outputs).'};
end


function [numbers, lists] = numbers_of(request, key)
% The numbers under a key in the order of the text, and how many inner lists hold them.
text = request(strfind(request, ['"' key '"']) + numel(key) + 3:end);
text = text(1:find(text == '"' | text == '}', 1) - 1);
lists = sum(text == '[') - 1;
text(text == '[' | text == ']' | text == ',') = ' ';
numbers = sscanf(text, '%f');
end


function reply = reply_to(routine, inputs, outputs)
try
    [results, warned] = called(routine, inputs, outputs);
catch failure
    if any(strcmp(failure.identifier, {'Octave:bad-alloc', 'Octave:out-of-memory', 'MATLAB:nomem'}))
        reply = '{"error": "out of memory"}';
    elseif is_deliberate(failure)
        reply = ['{"flagged": ' quoted(failure.message) '}'];
    else
        reply = ['{"error": ' quoted(described(failure)) '}'];
    end
    return
end
if outputs == 1
    results = results{1};
end
reply = ['{"answer": ' encoded(results) ', "flagged": ' quoted(warned) '}'];
end


function [results, warned] = called(routine, inputs, outputs)
% Only the last warning is kept. One of the interpreter's may hide the function's own, so it is turned off for good
% and the call is repeated.
results = cell(1, outputs);
while true
    lastwarn('');
    [results{:}] = routine(inputs{:});
    [warned, identifier] = lastwarn();
    is_singular = ~isempty(regexpi(identifier, 'singular|illConditioned|rankDeficient', 'once'));
    if isempty(warned) || is_singular || ~is_interpreters(identifier)
        return
    end
    state = warning('off', identifier);
    if strcmp(state.state, 'off')
        warned = '';
        return
    end
end
end


function yes = is_interpreters(identifier)
yes = strncmp(identifier, 'Octave:', 7) || strncmp(identifier, 'MATLAB:', 7);
end


function yes = is_deliberate(failure)
% Many of Octave's own errors have no identifier, like error('text'). The statement that failed tells them apart.
if ~isempty(failure.identifier)
    yes = ~is_interpreters(failure.identifier);
    return
end
yes = false;
if ~isempty(failure.stack) && ~strcmp(failure.stack(1).name, 'assert') && exist(failure.stack(1).file, 'file')
    place = failure.stack(1);
    lines = regexp(fileread(place.file), '\r\n|\n|\r', 'split');
    statement = lines{min(max(place.line, 1), numel(lines))};
    pattern = '\<error\>';
    if isfield(place, 'column') && place.column > 0
        statement = statement(place.column:end);
        pattern = '^\s*error\>';
    end
    yes = ~isempty(regexp(statement, pattern, 'once'));
end
end


function text = described(failure)
text = failure.message;
if ~isempty(failure.identifier)
    text = [failure.identifier ': ' text];
end
if ~isempty(failure.stack) && ~strncmp(failure.stack(1).name, 'polyexact_serve', 15)
    text = sprintf('%s, at line %d in %s', text, failure.stack(1).line, failure.stack(1).name);
end
end


function text = encoded(value)
% An array goes as pages of rows, so that P(:, :, k + 1) is the coefficient of s^k.
if isa(value, 'ss')
    [A, B, C, D] = ssdata(value);
    text = encoded({A, B, C, D});
elseif iscell(value)
    text = ['[' strjoin(cellfun(@encoded, value(:).', 'UniformOutput', false), ',') ']'];
elseif isstruct(value) && isscalar(value)
    member = @(name) [quoted(name) ':' encoded(value.(name))];
    text = ['{' strjoin(cellfun(member, fieldnames(value).', 'UniformOutput', false), ',') '}'];
elseif ~isnumeric(value) && ~islogical(value)
    text = quoted(['a ' class(value)]);
elseif ~isreal(value)
    text = ['{"real":' encoded(real(value)) ',"imag":' encoded(imag(value)) '}'];
elseif isempty(value)
    text = '[]';
else
    [height, width, ~] = size(value);
    row = ['[' repmat('%.17g,', 1, width - 1) '%.17g]'];
    page = ['[' repmat([row ','], 1, height - 1) row '],'];
    text = sprintf(page, permute(full(double(value)), [2 1 3:ndims(value)]));
    text = ['[' strrep(text(1:end - 1), 'NA', 'NaN') ']'];
end
end


function text = quoted(words)
words(words < 32 & words >= 0) = ' ';
text = ['"' strrep(strrep(words, '\', '\\'), '"', '\"') '"'];
end
