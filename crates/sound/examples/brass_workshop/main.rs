//! Fits the brass designs to recorded harmonics, and measures the table of trims. See docs/brass.md.
//!
//! ```text
//! cargo run --release -p uncoil-sound --example brass_workshop -- fit HARMONICS.csv
//! cargo run --release -p uncoil-sound --example brass_workshop -- tune crates/sound/src/voices/brass/trim_table.rs
//! ```

/// The model's parts are private to the library, so they are compiled here a second time.
#[path = "../../src/voices/brass"]
#[allow(dead_code)]
mod model {
    pub mod block;
    pub mod bore;
    pub mod design;
    pub mod ear;
    pub mod filter;
    pub mod horn;
    pub mod lips;
    pub mod steepening;
    pub mod trim_table;
    pub mod trims;
}

mod fit;
mod steady;
mod tune;

use std::error::Error;
use std::fs;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.as_slice() {
        [command, path] if command == "fit" => fit::run(&fs::read_to_string(path)?),
        [command, path] if command == "tune" => Ok(fs::write(path, tune::table_source())?),
        _ => Err("say `fit HARMONICS.csv` or `tune TRIM_TABLE.rs`".into()),
    }
}
