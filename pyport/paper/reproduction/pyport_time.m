function [seconds, threads] = pyport_time(t, f, w_1, a, b, rounds, shortest)
%PYPORT_TIME Time FT (row 1) and fft (row 2) in turn, a column for each round.
%   A sample is the mean of as many calls as last SHORTEST seconds, a number that
%   the warm-up finds. THREADS is the number that Octave's FFTW uses.

calls = [1, 1];
for which = 1:2
    while calls(which) * sample(which, calls(which), t, f, w_1, a, b) < shortest
        calls(which) = 2 * calls(which);
    end
end
seconds = zeros(2, rounds);
for k = 1:rounds
    for which = 1:2
        seconds(which, k) = sample(which, calls(which), t, f, w_1, a, b);
    end
end
threads = fftw('threads');
end


function seconds = sample(which, calls, t, f, w_1, a, b)
began = tic();
if which == 1
    for k = 1:calls
        [w, ff] = FT(t, f, w_1, a, b);
    end
else
    for k = 1:calls
        ff = fft(f);
    end
end
seconds = toc(began) / calls;
end
