"""Readers of files that hold named arrays: MAT, HDF5, Octave text and NumPy."""
