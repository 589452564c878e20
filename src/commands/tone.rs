//! `uncoil tone`.

use uncoil_music::params::{Params, voice};
use uncoil_music::{Fingering, Gesture, Instrument, Lips, Tuning, Valves};
use uncoil_sound::Synth;
use uncoil_sound::file::AudioWriter;

use super::progress::Progress;
use crate::Failure;
use crate::audio::SEED;
use crate::cli::ToneArgs;
use crate::home::Home;

/// The file ends in mid-note, so its last moment is faded.
const FADE_OUT_S: f32 = 0.005;

pub(super) fn run(args: &ToneArgs, home: &Home) -> Result<(), Failure> {
    let params = args.sound.applied_to(Params::default(), home)?;
    let (lips, valves) = match args.note {
        Some(note) => finger(note, &params),
        None => (Lips::partial(args.partial.unwrap_or(4.0)), args.valves.unwrap_or_default()),
    };
    let slide = Gesture::byte(args.slide.unwrap_or(0.0));
    let gesture = Gesture { breath: Gesture::byte(args.breath), lips, valves, slide, ..Gesture::REST };

    let rate_hz = args.audio.rate_hz();
    let (mut synth, mut progress) = (Synth::new(rate_hz, SEED, &params), Progress::start("Rendering"));
    let mut writer = AudioWriter::create(&args.audio.out, rate_hz)?;
    let frames = (f64::from(args.seconds) * f64::from(rate_hz)).round() as usize;
    let (mut left, mut block) = (frames, Vec::new());
    while left > 0 {
        block.clear();
        while block.len() < left.min(rate_hz as usize / 10) {
            block.extend_from_slice(synth.tick(&gesture, &params, None));
        }
        block.truncate(left);
        for frame in &mut block {
            left -= 1;
            let gain = (left as f32 / (FADE_OUT_S * rate_hz as f32)).min(1.0);
            *frame = frame.map(|sample| sample * gain);
        }
        writer.write(&block)?;
        progress.reach(1.0 - left as f32 / frames as f32)?;
    }
    Ok(writer.finish()?)
}

/// Natural and real tuning are heard only through a fingering. Tempered, every fingering gives the note itself.
fn finger(note: f32, params: &Params) -> (Lips, Valves) {
    let instrument: Instrument = params.choice(voice::INSTRUMENT);
    let is_fingered = note.fract() == 0.0
        && params.choice::<Tuning>(voice::TUNING) != Tuning::Tempered
        && !matches!(instrument, Instrument::Ocarina | Instrument::SlideTrombone);
    match Fingering::of(instrument, note as i32).filter(|_| is_fingered) {
        Some(fingering) => (Lips::partial(f32::from(fingering.partial)), fingering.valves),
        None => (Lips::note(note), Valves::default()),
    }
}
