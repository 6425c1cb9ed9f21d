//! Reading part of a file: its summary, a range of its content, or what damage has left.
