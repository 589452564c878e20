//! Replays the seeds in `fuzz/inputs`, and what fuzzing has found, whole and cut short.

#[path = "../../../fuzz/parsers.rs"]
mod parsers;

use std::fs;
use std::path::Path;

#[test]
fn no_kept_input_makes_its_parser_panic() {
    let (scratch, mut count) = (tempfile::tempdir().unwrap(), 0);
    for folder in Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fuzz/inputs").read_dir().unwrap().flatten() {
        for input in folder.path().read_dir().unwrap().flatten() {
            println!("{}", input.path().display());
            let bytes = fs::read(input.path()).unwrap();
            for length in [bytes.len(), bytes.len() / 2] {
                parsers::feed(folder.file_name().to_str().unwrap(), &bytes[..length], scratch.path());
            }
            count += 1;
        }
    }
    assert!(count > 0);
}
