"""Run m-files in GNU Octave: the session, its process, the driver, and values on the wire."""
