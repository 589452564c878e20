//! Each parser that we wrote, with what is done next to the thing that it read. A refusal is fine; a panic is not.

#[path = "../crates/devices/src/osc/packet.rs"]
mod packet;

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use uncoil_music::Gesture;
use uncoil_music::controls::{Layout, Layouts, Switchboard};
use uncoil_music::params::{Params, SharedParams};
use uncoil_music::performer::{Performer, Sensed};
use uncoil_music::preset::Presets;
use uncoil_music::profile::Profile;
use uncoil_music::set_list::SetList;
use uncoil_music::shelf::Shelved;
use uncoil_music::song::Song;
use uncoil_music::take::{Playhead, Take, live};
use uncoil_music::trainer::{Chart, Practice, Progress, Round};
use uncoil_sound::file::AudioReader;
use uncoil_sound::lab::{self, Project};
use uncoil_vision::Frame;

/// `scratch` is an empty folder, for the parsers that read only files.
pub fn feed(parser: &str, bytes: &[u8], scratch: &Path) {
    let file = || {
        let path = scratch.join("input.toml");
        std::fs::write(&path, bytes).expect("the scratch folder is writable");
        path
    };
    match parser {
        "abc" | "midi" | "musicxml" | "chart" => Song::open(&file()).iter().for_each(chart),
        "take" => take(bytes),
        "wav" => audio(&file()),
        "lab" => Project::open(&file()).iter().for_each(project),
        "toml" => shelved(&file(), scratch),
        "rig" => rig(bytes),
        "mjpeg" => Frame::from_mjpeg(bytes).iter().for_each(|frame| assert!(frame.width() > 0)),
        _ => panic!("there is no parser called {parser}"),
    }
}

fn chart(song: &Song) {
    let notes = song.all_notes();
    assert!(notes.iter().all(|note| note.start_s >= 0.0 && note.length_s > 0.0 && note.end_s().is_finite()));
    let round = Round::new(&Chart::of_song(song, song.melody, 6, &Params::default()), Practice::default());
    assert!(round.timeline().length_s.is_finite());
}

fn take(bytes: &[u8]) {
    let (mut receiver, mut listener) = live::channel();
    if receiver.receive(bytes) {
        (0..300).for_each(|_| _ = listener.tick());
    }
    let Ok(take) = Take::from_bytes(bytes) else { return };
    let again = Take::from_bytes(take.to_json().as_bytes()).expect("a take's own JSON opens");
    assert!(again.events().eq(take.events()));
    let mut playhead = Playhead::new(Arc::new(take));
    playhead.seek(again.duration() / 2);
    (0..100).for_each(|_| _ = playhead.tick());
}

fn audio(path: &Path) {
    let Ok(mut reader) = AudioReader::open(path) else { return };
    while let Ok(Some(frames)) = reader.read() {
        assert!(frames.as_flattened().iter().all(|sample| sample.is_finite()));
    }
}

fn project(project: &Project) {
    let mut start = project.clone();
    start.length_s = start.length_s.min(0.2);
    let sound = lab::render(&start, None, 8000, |_| true).expect("it was not cancelled");
    assert!(sound.samples().iter().all(|sample| sample.is_finite()));
}

fn shelved(path: &Path, folder: &Path) {
    let text = uncoil_music::files::read_text(path).unwrap_or_default();
    if let Ok(profile) = Profile::parse(path, &text) {
        assert!(profile.pairs.partial_at(0.2).is_finite() && Profile::parse(path, &profile.to_toml()).is_ok());
    }
    if let Ok(progress) = Progress::parse(path, &text) {
        assert!(progress.weakest().is_none_or(|partial| progress.accuracy(partial).is_some()));
    }
    drop((SetList::parse(path, &text), Presets::load(folder), Layouts::load(folder)));
}

/// The same bytes as an OSC packet, and as MIDI messages.
fn rig(bytes: &[u8]) {
    thread_local!(static LAYOUT: Layout = Layout::default());
    let (params, now) = (Arc::new(SharedParams::new(&Params::default())), Instant::now());
    let mut switchboard = Switchboard::new(LAYOUT.with(Layout::clone), Arc::clone(&params));
    let mut performer = Performer::new(Default::default(), &switchboard.held_reader().read());
    for message in packet::messages(bytes) {
        switchboard.osc(&message.addr, &message.args.iter().map(packet::argument).collect::<Vec<_>>(), now);
    }
    bytes.chunk_by(|_, next| *next < 0x80).for_each(|message| switchboard.midi(message, now));
    switchboard.publish(now);
    let gesture: Gesture = performer.tick(&Sensed::default(), &switchboard.held_reader().read(), &params.snapshot());
    assert!(uncoil_music::Tone::of(&gesture, &params.snapshot()).pitch_hz.is_finite());
}
