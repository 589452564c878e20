//! Feeds libFuzzer's inputs to the parser that `PARSER` names, by way of the file `SCRATCH`.
#![no_main]

mod parsers;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [parser, scratch] = ["PARSER", "SCRATCH"].map(|name| std::env::var(name).expect("scripts/fuzz sets it"));
    parsers::feed(&parser, bytes, scratch.as_ref());
});
