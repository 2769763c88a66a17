//! Decoding of the text files that users type or save.
