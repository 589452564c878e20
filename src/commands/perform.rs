//! `uncoil perform`: a filmed performance takes the live path, from the senses to a take.

use uncoil_devices::live::gate_settings;
use uncoil_music::controls::Held;
use uncoil_music::files::FileError;
use uncoil_music::params::player::{self, BreathSource};
use uncoil_music::performer::{Performer, Sensed};
use uncoil_music::shelf::Shelved;
use uncoil_music::take::{Event, Header, TakeBuilder, Thinner, Timed};
use uncoil_sound::replay;

use super::breath::FileGate;
use super::{render, rows, track};
use crate::audio::SEED;
use crate::cli::PerformArgs;
use crate::embouchure::Profiles;
use crate::home::Home;
use crate::{Failure, breath};

/// A photo with no sound to time it plays a note of this length.
const PHOTO_TICKS: u64 = 2000;

pub(super) fn run(args: &PerformArgs, home: &Home) -> Result<(), Failure> {
    let inputs: Vec<_> = [&args.video].into_iter().chain(&args.breath_audio).map(|path| path.as_path()).collect();
    rows::check_apart(&args.audio.out, &inputs)?;
    replay::check_ending(&args.audio.out)?;
    let profile = Profiles::read(home, args.profile.as_ref())?;
    let mut params = args.sound.applied_to(profile.params, home)?;
    let by_default = if args.breath_audio.is_some() { BreathSource::Blow } else { BreathSource::Face };
    params.choose(player::BREATH_SOURCE, args.breath_source.unwrap_or(by_default));
    if breath::comes_from_microphone(&params) && args.breath_audio.is_none() {
        return Err("that --breath needs a sound to listen to; add --audio FILE".into());
    }
    let mut gate = args.breath_audio.as_ref().map(|path| FileGate::open(path, gate_settings(&params))).transpose()?;

    let mut header = Header::new(&params, SEED);
    header.title = args.video.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    header.player = profile.name().into();
    let mut take = TakeBuilder::new(header);
    let (mut performer, mut thinner) = (Performer::new(profile.pairs, &Held::default()), Thinner::default());
    let mut tick = 0;
    // Plays one tick, and says which comes next and whether the breath's file went on so far.
    let mut play = |sensed: Sensed| -> Result<(u64, bool), FileError> {
        let heard = gate.as_mut().map(FileGate::tick).transpose()?.flatten();
        let sensed = Sensed { microphone: heard.unwrap_or(0.0), ..sensed };
        take.record(Timed {
            tick,
            event: Event::Gesture(thinner.pass(performer.tick(&sensed, &Held::default(), &params))),
        });
        tick += 1;
        if take.is_full() {
            return Err(FileError::new(&args.video, "it is longer than a take can be; cut it into parts"));
        }
        Ok((tick, heard.is_some()))
    };

    let (mut reached, mut last) = (0, (0, Sensed::default()));
    track::each_frame(&args.video, home, args.hands.then_some(&profile), |tracked| {
        last = (tracked.frame, Sensed { sight: tracked.sight, fingers: tracked.fingers, microphone: 0.0 });
        while reached < tracked.until_tick {
            reached = play(last.1)?.0;
        }
        Ok(())
    })?;
    let (mut is_still, sensed) = (last.0 == 0, last.1);
    while is_still {
        let (next, was_heard) = play(sensed)?;
        (reached, is_still) = (next, if args.breath_audio.is_some() { was_heard } else { next < PHOTO_TICKS });
    }

    let take = take.finish(reached);
    render::export(&take, &args.audio, &[])?;
    if take.is_silent() {
        let needed = if args.breath_audio.is_some() { "a face and a blow together" } else { "a face" };
        crate::say(
            &FileError::new(&args.video, format!("the result is silent, since it never has {needed}")).to_string(),
        );
    }
    Ok(())
}
