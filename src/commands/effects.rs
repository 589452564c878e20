//! `uncoil effects`.

use uncoil_music::files::FileError;
use uncoil_music::params::Params;
use uncoil_sound::effects::{Chain, Effect, make_dry, set_order};
use uncoil_sound::file::{AudioReader, AudioWriter};
use uncoil_sound::{RATES_HZ, Room};

use super::progress::Progress;
use super::rows::check_apart;
use crate::Failure;
use crate::audio::SEED;
use crate::cli::{EffectsArgs, SoundArgs};
use crate::home::Home;

pub(super) fn run(args: EffectsArgs, home: &Home) -> Result<(), Failure> {
    let EffectsArgs { audio, out, chain: effects, room, preset, settings } = args;
    if (1..effects.len()).any(|at| effects[..at].contains(&effects[at])) {
        return Err("--chain names an effect twice; each can be used once".into());
    }
    if room.is_some() && !effects.contains(&Effect::Room) {
        return Err("--room would not be heard; add room to --chain".into());
    }
    check_apart(&out, &[&audio, room.as_ref().unwrap_or(&audio)])?;
    let mut params = SoundArgs { preset, settings, ..Default::default() }.applied_to(Params::default(), home)?;
    make_dry(&mut params);
    set_order(&mut params, &effects);
    effects.iter().for_each(|effect| params.set(effect.switch(), 1.0));

    let mut reader = AudioReader::open(&audio)?;
    let rate_hz = reader.rate_hz();
    if !RATES_HZ.contains(&rate_hz) {
        let cause =
            format!("its rate is {rate_hz} Hz; resample it to between {} and {}", RATES_HZ.start(), RATES_HZ.end());
        return Err(FileError::new(&audio, cause).into());
    }
    let mut chain = match room {
        Some(path) => Chain::with_room(rate_hz, SEED, &params, Room::from_file(&path, rate_hz)?),
        None => Chain::new(rate_hz, SEED, &params),
    };
    let (mut progress, mut writer) = (Progress::start("Processing"), AudioWriter::create(&out, rate_hz)?);
    let (mut done, length) = (0, reader.frame_count());
    while let Some(block) = reader.read()? {
        let mut block = block.to_vec();
        chain.process(&mut block, &params);
        writer.write(&block)?;
        done += block.len() as u64;
        progress.count(done, length)?;
    }
    while let Some(tail) = chain.ring_out(&params) {
        writer.write(tail)?;
    }
    Ok(writer.finish()?)
}
