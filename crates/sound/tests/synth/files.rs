use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use uncoil_music::files::FileError;
use uncoil_sound::file::{AudioReader, AudioWriter, Resampler};

use crate::measure::*;

pub fn save(path: &Path, rate_hz: u32, frames: &[[f32; 2]]) -> PathBuf {
    let mut writer = AudioWriter::create(path, rate_hz).unwrap();
    frames.chunks(777).for_each(|block| writer.write(block).unwrap());
    writer.finish().unwrap();
    path.to_owned()
}

fn load(path: &Path) -> Result<Vec<[f32; 2]>, FileError> {
    let (mut reader, mut frames) = (AudioReader::open(path)?, Vec::new());
    while let Some(block) = reader.read()? {
        frames.extend_from_slice(block);
    }
    Ok(frames)
}

fn has_ffmpeg() -> bool {
    let found = Command::new("ffmpeg").arg("-version").output().is_ok();
    if !found {
        println!("skipped: ffmpeg is not installed");
    }
    found
}

/// One second of A4, as ffmpeg encodes it under each of these names.
fn ffmpeg_files(folder: &Path, outputs: &[(&str, &str)]) -> Vec<PathBuf> {
    let source = save(&folder.join("source.wav"), 44_100, &sine(440.0, 0.5, 44_100, 44_100));
    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error", "-i"]).arg(source);
    for (name, options) in outputs {
        command.args(options.split_whitespace()).arg(folder.join(name));
    }
    assert!(command.status().unwrap().success());
    outputs.iter().map(|(name, _)| folder.join(name)).collect()
}

fn assert_is_a_second_of_a4(path: &Path) {
    let frames = load(path).unwrap();
    let (hz, level) = Spectrum::of(&left(&frames), 44_100).peak_between(20.0, 20_000.0);
    let fits = (hz - 440.0).abs() < 0.1 && (level - 0.5).abs() < 0.04 && (44_100..47_000).contains(&frames.len());
    assert!(fits, "{}: {hz} Hz at {level} for {} frames", path.display(), frames.len());
}

#[test]
fn wav_and_flac_come_back_to_the_last_bit_at_any_length() {
    let folder = tempfile::tempdir().unwrap();
    for (length, rate_hz) in [(1, 8000), (15, 11_025), (4096, 48_000), (4099, 96_000), (10_000, 44_101)] {
        let sound: Vec<_> = sine(1000.0, 1.0, rate_hz, length).iter().map(|frame| [frame[0], -0.25]).collect();
        let [wav, flac] = ["it's: a.WAV", "é b.Flac"].map(|name| save(&folder.path().join(name), rate_hz, &sound));
        let reader = AudioReader::open(&flac).unwrap();
        assert_eq!((reader.rate_hz(), reader.channels(), reader.frame_count()), (rate_hz, 2, Some(length as u64)));
        let heard = load(&wav).unwrap();
        assert!(heard.len() == length && heard == load(&flac).unwrap());
        assert!(heard.as_flattened().iter().zip(sound.as_flattened()).all(|(a, b)| (a - b).abs() <= 1.0 / 32_768.0));
        // Plain PCM, which is all that some readers know.
        assert_eq!(fs::read(wav).unwrap()[20..22], [1, 0]);
    }
}

#[test]
fn mp3_aac_and_fast_flac_are_written_through_ffmpeg() {
    let folder = tempfile::tempdir().unwrap();
    if !has_ffmpeg() {
        let refusal = AudioWriter::create(&folder.path().join("a.mp3"), RATE_HZ).err().unwrap();
        return assert!(refusal.cause.contains("needs ffmpeg") && fs::read_dir(folder.path()).unwrap().count() == 0);
    }
    let fast = save(&folder.path().join("fast.flac"), 192_000, &[[0.25; 2]; 999]);
    assert_eq!(load(&fast).unwrap(), [[0.25; 2]; 999]);
    for name in ["-a: b.mp3", "c.M4A"] {
        assert_is_a_second_of_a4(&save(&folder.path().join(name), 44_100, &sine(440.0, 0.5, 44_100, 44_100)));
    }
}

#[test]
fn a_writer_that_is_refused_or_abandoned_leaves_the_folder_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let refusal =
        |name: &str, rate_hz| AudioWriter::create(&folder.path().join(name), rate_hz).err().unwrap().to_string();
    assert!(refusal("a.txt", RATE_HZ).contains(".flac") && refusal("a.wav", 1).contains("8000"));
    assert!(refusal("nowhere/a.wav", RATE_HZ).contains("folder"));
    let kept = folder.path().join("kept.wav");
    fs::write(&kept, "earlier").unwrap();
    for name in ["kept.wav", "a.flac", "a.mp3"].into_iter().filter(|name| !name.ends_with("mp3") || has_ffmpeg()) {
        AudioWriter::create(&folder.path().join(name), RATE_HZ).unwrap().write(&[[0.1; 2]; 5000]).unwrap();
    }
    assert!(fs::read_dir(folder.path()).unwrap().count() == 1 && fs::read(kept).unwrap() == b"earlier");
}

#[test]
fn every_format_opens_by_its_content_and_is_refused_when_cut_or_survived_when_damaged() {
    if !has_ffmpeg() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let outputs = [
        ("a.flac", "-sample_fmt s32"),
        ("a.mp3", ""),
        ("a.m4a", ""),
        ("a.aiff", ""),
        ("float.wav", "-c:a pcm_f64le"),
        ("mulaw.wav", "-c:a pcm_mulaw"),
        ("long.wav", "-c:a pcm_s24le -rf64 always"),
        ("a.ogg", "-c:a libvorbis -af pan=mono|c0=c0"),
        ("a.aac", ""),
        ("lossless.m4a", "-c:a alac"),
    ];
    let (misnamed, mut rng) = (folder.path().join("misnamed.mp3"), fastrand::Rng::with_seed(1));
    for path in ffmpeg_files(folder.path(), &outputs) {
        let bytes = fs::read(&path).unwrap();
        fs::write(&misnamed, &bytes).unwrap();
        assert_is_a_second_of_a4(&path);
        assert_eq!(load(&misnamed).unwrap(), load(&path).unwrap());
        fs::write(&misnamed, &bytes[..bytes.len() * 2 / 3]).unwrap();
        assert!(load(&misnamed).is_err(), "{} was not missed when cut", path.display());
        // Each damaged copy of the lossless one would start an ffmpeg.
        for _ in 0..if path.ends_with("lossless.m4a") { 0 } else { 30 } {
            let mut damaged = bytes.clone();
            for _ in 0..3 {
                let reach = if rng.bool() { 100 } else { damaged.len() };
                damaged[rng.usize(..reach)] = rng.u8(..);
            }
            fs::write(&misnamed, damaged).unwrap();
            assert!(load(&misnamed).unwrap_or_default().as_flattened().iter().all(|sample| sample.is_finite()));
        }
    }
}

#[test]
fn opus_in_ogg_is_read_through_ffmpeg() {
    if has_ffmpeg() {
        let folder = tempfile::tempdir().unwrap();
        let frames = load(&ffmpeg_files(folder.path(), &[("memo.ogg", "-c:a libopus")])[0]).unwrap();
        let (hz, level) = Spectrum::of(&left(&frames), 48_000).peak_between(20.0, 20_000.0);
        assert!(frames.len() == 48_000 && (hz - 440.0).abs() < 0.1 && (level - 0.5).abs() < 0.04);
    }
}

#[test]
fn an_empty_cut_or_foreign_file_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = save(&folder.path().join("sound.wav"), RATE_HZ, &[[0.5; 2]; 8]);
    let whole = fs::read(&path).unwrap();
    let noise = (0..200_000).scan(fastrand::Rng::with_seed(1), |rng, _| Some(rng.u8(..))).collect();
    let cuts = (0..whole.len()).map(|length| whole[..length].to_vec());
    for bytes in cuts.chain([noise, b"Just some words.\n".repeat(99), vec![0; 5000], vec![0xff; 5000]]) {
        fs::write(&path, &bytes).unwrap();
        let refusal = AudioReader::open(&path).err().unwrap_or_else(|| panic!("{} bytes opened", bytes.len()));
        assert!(refusal.to_string().contains("sound.wav: it"), "{refusal}");
    }
    assert!(load(folder.path()).unwrap_err().cause.contains("folder"));
    assert!(load(&save(&path, RATE_HZ, &[])).unwrap_err().cause.contains("empty"));
}

#[test]
fn a_streamed_float_wav_with_no_length_reads_to_its_end_with_bad_samples_zeroed() {
    let format = [3, 1, 8000, 0, 32_000, 0, 4, 32].map(u16::to_le_bytes).concat();
    let samples = [0.5, f32::NAN, f32::NEG_INFINITY, -2.0].map(f32::to_le_bytes).concat();
    let parts: [&[u8]; 4] =
        [b"RIFF\xff\xff\xff\xffWAVEodd \x01\0\0\0x\0fmt \x10\0\0\0", &format, b"data\xff\xff\xff\xff", &samples];
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(file.path(), parts.concat()).unwrap();
    assert_eq!(load(file.path()).unwrap(), [[0.5; 2], [0.0; 2], [0.0; 2], [-2.0; 2]]);
}

#[test]
fn every_wav_of_the_corpus_opens_and_its_twins_agree() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus/formats/wav");
    let Ok(entries) = fs::read_dir(&folder) else {
        return println!("skipped: there is no shared corpus");
    };
    for path in entries.map(|entry| entry.unwrap().path()) {
        let frames = load(&path).unwrap();
        assert_eq!(AudioReader::open(&path).unwrap().frame_count(), Some(frames.len() as u64));
        let name = path.file_name().unwrap().to_str().unwrap();
        let twin = name.replace("-be", "-le").replace("-rf64", "");
        let twin = load(&folder.join(twin)).unwrap();
        // The two float files were computed apart, and differ in their last bit.
        let agree = frames.as_flattened().iter().zip(twin.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-7);
        assert!(agree && frames.len() == twin.len(), "{name}");
        assert!(peak(frames.as_flattened()) > 0.0, "{name}");
    }
    assert_eq!(
        load(&folder.join("waveformatex-16bit-44100Hz-stereo.wav")).unwrap()[0],
        [2.0 / 32_768.0, -3.0 / 32_768.0]
    );
}

#[test]
fn resampling_keeps_the_length_and_the_timing() {
    for (from_hz, to_hz) in [(44_100, 48_000), (48_000, 44_100), (96_000, 8000), (8000, 48_000), (48_000, 48_000)] {
        let (mut resampler, mut heard) = (Resampler::new(from_hz, to_hz), Vec::new());
        for block in sine(100.0, 0.5, from_hz, from_hz as usize / 2).chunks(333) {
            heard.extend_from_slice(resampler.process(block));
        }
        heard.extend_from_slice(resampler.finish());
        let wanted = sine(100.0, 0.5, to_hz, to_hz as usize / 2);
        let errors: Vec<_> = heard.iter().zip(&wanted).map(|(heard, wanted)| heard[0] - wanted[0]).collect();
        // A shift of a tenth of a frame would give 0.0006 or more.
        assert!(heard.len() == wanted.len() && peak(&errors[200..errors.len() - 200]) < 1e-4, "{from_hz} to {to_hz}");
    }
}
