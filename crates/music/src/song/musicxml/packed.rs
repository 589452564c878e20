//! Compressed MusicXML: a zip archive whose `META-INF/container.xml` names the score.

use std::io::Read;

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder};

use super::xml::{self, Element, damaged};
use crate::song::refusal::{MAX_FILE_MIB, Refusal};
use crate::song::text::decode;

const CONTAINER: &str = "meta-inf/container.xml";

struct Entry {
    /// In lower case.
    name: String,
    method: CompressionMethod,
    place: ZipArchiveEntryWayfinder,
}

pub(super) fn score(bytes: &[u8]) -> Result<String, Refusal> {
    let archive = ZipArchive::from_slice(bytes).map_err(|_| damaged("its zip archive is cut short"))?;
    let (mut listing, mut entries) = (archive.entries(), Vec::new());
    while let Some(entry) = listing.next_entry().map_err(damaged)? {
        let name = String::from_utf8_lossy(entry.file_path().as_ref()).replace('\\', "/").to_lowercase();
        entries.push(Entry { name, method: entry.compression_method(), place: entry.wayfinder() });
    }
    let unpack = |entry: &Entry| {
        Refusal::UnpacksTooLarge.when(entry.place.uncompressed_size_hint() > MAX_FILE_MIB << 20)?;
        let stored = archive.get_entry(entry.place).map_err(damaged)?;
        let reader: Box<dyn Read> = match entry.method {
            CompressionMethod::STORE => Box::new(stored.data()),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(stored.data())),
            _ => return Err(damaged("it is not packed with Deflate")),
        };
        let mut bytes = Vec::new();
        stored.verifying_reader(reader).take((MAX_FILE_MIB << 20) + 1).read_to_end(&mut bytes).map_err(damaged)?;
        Refusal::UnpacksTooLarge.when(bytes.len() as u64 > MAX_FILE_MIB << 20)?;
        Ok(decode(&bytes))
    };
    let named = |name: &str| entries.iter().find(|entry| entry.name == name);
    let container = named(CONTAINER).map(unpack).transpose()?;
    let root = container.as_deref().and_then(root_file).and_then(|name| named(&name));
    match root.or_else(|| entries.iter().find(|entry| could_be_score(&entry.name))) {
        Some(entry) => unpack(entry),
        None if entries.iter().any(|entry| entry.name.ends_with(".tmb")) => Err(Refusal::PackedChart),
        None => Err(Refusal::Unknown),
    }
}

fn root_file(container: &str) -> Option<String> {
    let document = xml::parse(container).ok()?;
    let root = document.descendants().find(|node| node.name() == "rootfile")?;
    Some(root.attribute("full-path")?.trim_start_matches("./").to_lowercase())
}

fn could_be_score(name: &str) -> bool {
    (name.ends_with(".xml") || name.ends_with(".musicxml")) && !name.contains("meta-inf/") && !name.contains("__macosx")
}
