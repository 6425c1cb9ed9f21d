//! Statistics and step traces of the real coder, as text, JSON, DOT and SVG.
