//! The lab's screen, worked with a real mouse and real keys, and its voice in presets, takes and the gallery.

use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};
use uncoil_music::params::Params;
use uncoil_music::preset::Presets;
use uncoil_music::take::Take;
use uncoil_sound::lab::{Project, Settings, Sound, analyse, timbre_of};

use crate::support::osc::Peer;
use crate::support::screen::Screen;
use crate::support::sound::{Wave, held_note};
use crate::support::{NO_DEVICES, Scratch, wait_until};

fn test_project() -> Project {
    analyse(&Sound::test_tone(), &Settings::default(), |_| true).unwrap()
}

fn save_preset(scratch: &Scratch) {
    let mut params = Params::default();
    timbre_of(&test_project(), None, "Fifth").unwrap().apply_to(&mut params);
    Presets::load(&scratch.path("home/presets")).0.save("Mine", &params).unwrap();
}

/// The frequencies in the middle of a project's partials, from low to high.
fn pitches_in(path: &Path) -> Vec<f32> {
    let partials = Project::open(path).map(|project| project.partials).unwrap_or_default();
    let mut pitches: Vec<f32> = partials.iter().map(|partial| partial.hz_at(1.0).round()).collect();
    pitches.sort_by(f32::total_cmp);
    pitches
}

#[test]
fn a_take_brings_its_lab_sound_to_a_home_that_never_had_it() {
    let (maker, hearer) = (Scratch::new(), Scratch::new());
    save_preset(&maker);
    held_note(60.0, 1).save(&maker.path("plain.take")).unwrap();
    for out in ["mine.take", "mine.json", "mine.wav"] {
        maker.run(&format!("render plain.take --preset mine --dry -o {out}"));
    }
    assert!(Wave::open(&maker.path("mine.wav")).cents_from(2.0 * 261.63, 0.3, 0.8).abs() < 3.0);
    for name in ["mine.take", "mine.json"] {
        hearer.write(name, std::fs::read(maker.path(name)).unwrap());
        hearer.run(&format!("render {name} -o again.wav"));
        assert!(std::fs::read(hearer.path("again.wav")).unwrap() == std::fs::read(maker.path("mine.wav")).unwrap());
    }
}

#[test]
fn a_lab_sound_is_published_only_with_consent() {
    let scratch = Scratch::new();
    save_preset(&scratch);
    held_note(60.0, 1).save(&scratch.path("plain.take")).unwrap();
    scratch.run("render plain.take --preset mine -o mine.take");
    let refusal = scratch.refusal("gallery publish mine.take");
    assert!(refusal.contains("\"Fifth\"") && refusal.contains("--with-lab-sound"), "{refusal}");
    assert_eq!(scratch.run("gallery list"), "");
    let id = scratch.run("gallery publish mine.take --with-lab-sound");
    scratch.run(&format!("gallery get {} -o fetched.take", id.trim()));
    assert_eq!(Take::open(&scratch.path("fetched.take")).unwrap().lab_sounds()[0].name(), "Fifth");
}

#[test]
fn a_broken_sound_or_project_is_refused_by_name() {
    let scratch = Scratch::new();
    scratch.write("broken.wav", "RIFF....WAVEnothing");
    scratch.write("broken.json", r#"{"version": 1, "partials": ["#);
    for name in ["broken.wav", "broken.json", "missing.flac"] {
        assert!(scratch.refusal(&format!("play {NO_DEVICES} --screen lab --open {name}")).contains(name));
    }
}

#[test]
fn edits_by_key_and_mouse_are_autosaved_undone_and_played() {
    let Some(screen) = Screen::open() else { return };
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let sound = Sound::test_tone();
    let spec =
        WavSpec { channels: 1, sample_rate: sound.rate_hz(), bits_per_sample: 32, sample_format: SampleFormat::Float };
    let mut wav = WavWriter::create(scratch.path("fifth.wav"), spec).unwrap();
    sound.samples().iter().for_each(|&sample| wav.write_sample(sample).unwrap());
    wav.finalize().unwrap();
    let flags = format!("--camera none --size 640x360 --quality low {}", peer.flags());
    let playing = scratch.start(&mut screen.uncoil(&scratch, &format!("{flags} --open fifth.wav")));
    peer.expect("/uncoil/pitch", 46.0);
    screen.focus_main_window();
    let saved = || pitches_in(&scratch.path("home/lab/fifth.json"));
    screen.xdotool("key e");
    wait_until("the extraction", || saved() == [440.0, 660.0]);

    screen.xdotool("keydown 2 key n");
    wait_until("the new partial", || saved() == [440.0, 440.0, 660.0]);
    assert_eq!(peer.value("/uncoil/valves"), Some(0.0), "2 is the lab's key, and no valve");
    screen.xdotool("keyup 2 key Delete");
    wait_until("the deletion", || saved() == [440.0, 660.0]);

    let window = screen.window("^Uncoil$").unwrap();
    let drag = |[from_x, from_y, to_x, to_y]: [u32; 4]| {
        screen.xdotool(&format!("mousemove --window {window} {from_x} {from_y} sleep 0.5 mousedown 1 sleep 0.5"));
        screen.xdotool(&format!("mousemove --window {window} {to_x} {to_y} sleep 0.5 mouseup 1 sleep 0.5"));
    };
    drag([100, 110, 200, 260]);
    screen.xdotool("key Delete");
    wait_until("the box's partials to go", || saved().is_empty());
    screen.xdotool("keydown ctrl sleep 0.5 key z sleep 0.5 keyup ctrl");
    wait_until("the undoing", || saved() == [440.0, 660.0]);

    screen.xdotool(&format!("mousemove --window {window} 520 80 sleep 0.5 click 1"));
    wait_until("the voice", || scratch.read("home/settings.toml").contains("engine = \"lab\""));
    playing.stop();

    let again = scratch
        .start(&mut scratch.uncoil(&format!("play --no-window {NO_DEVICES} --record again.take --exit-after 0.2")));
    wait_until("the take", || scratch.read("errors").contains("Saved"));
    drop(again);
    assert_eq!(
        Take::open(&scratch.path("again.take")).unwrap().lab_sounds()[0].name(),
        "fifth",
        "it survives a restart"
    );
}
