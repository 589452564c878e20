//! Songs, from the bytes of a file to the notes that a player is shown.

mod built_in;
