//! Tubes, lips and breath, and the files that players keep.

mod embouchure;
mod performer;
mod stored;
mod tubes;

use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { cases: 128, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() }
}
