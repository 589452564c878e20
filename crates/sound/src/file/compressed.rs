//! Reads everything but plain WAV, through Symphonia.

use std::fs::File;
use std::panic::{self, AssertUnwindSafe};

use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions};
use symphonia::core::meta::MetadataOptions;

use super::reader::{Decoder, Fault, Layout};

/// A player skips a bad packet or two. This many in a row is no longer a recording.
const MAX_BAD_PACKETS: u32 = 16;
/// A lossy file may fall short of its declared length by its encoder's delay and padding.
const LOSSY_SLACK_FRAMES: u64 = 4096;

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::IoError(error) => error.into(),
            Error::Unsupported(_) | Error::ResetRequired => Self::UnknownEncoding,
            _ => Self::Damaged,
        }
    }
}

pub(super) struct Compressed {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    frame_count: Option<u64>,
    /// A file that ends before this many frames was cut.
    promised_frames: u64,
    decoded_frames: u64,
}

/// A decoder that trips over a damaged file must not take the instrument with it.
fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Fault::Damaged))
}

impl Compressed {
    pub fn open(file: File) -> Result<Self, Fault> {
        guarded(|| Self::probe(file))
    }

    fn probe(file: File) -> Result<Self, Fault> {
        let stream = MediaSourceStream::new(Box::new(file), MediaSourceStreamOptions::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, FormatOptions::default(), MetadataOptions::default())
            .map_err(|_| Fault::Foreign)?;
        let track = format.default_track(TrackType::Audio).ok_or(Fault::Foreign)?;
        let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(Fault::UnknownEncoding)?;
        let decoder = symphonia::default::get_codecs().make_audio_decoder(codec, &AudioDecoderOptions::default())?;
        let declared = track.num_frames.unwrap_or(0);
        let promised_frames = match codec.codec {
            // Without an encoder's header, which also gives the delay, the length is a guess from the bit rate.
            CODEC_ID_MP3 | CODEC_ID_AAC if track.delay.is_none() => 0,
            CODEC_ID_MP3 | CODEC_ID_AAC => declared.saturating_sub(LOSSY_SLACK_FRAMES),
            _ if track.delay.is_some() => declared.saturating_sub(LOSSY_SLACK_FRAMES),
            _ => declared,
        };
        let (track_id, frame_count) = (track.id, track.num_frames);
        Ok(Self { format, decoder, track_id, frame_count, promised_frames, decoded_frames: 0 })
    }

    fn next_block(&mut self, samples: &mut Vec<f32>) -> Result<Option<Layout>, Fault> {
        let mut bad_packets = 0;
        while let Some(packet) = self.format.next_packet()? {
            if packet.track_id != self.track_id {
                continue;
            }
            match self.decoder.decode(&packet) {
                Ok(block) if block.frames() == 0 => {}
                Ok(block) => {
                    block.copy_to_vec_interleaved(samples);
                    self.decoded_frames += block.frames() as u64;
                    return Ok(Some(Layout {
                        rate_hz: block.spec().rate(),
                        channels: block.spec().channels().count(),
                    }));
                }
                Err(Error::DecodeError(_) | Error::IoError(_)) if bad_packets < MAX_BAD_PACKETS => bad_packets += 1,
                Err(error) => return Err(error.into()),
            }
        }
        match self.decoded_frames {
            0 if bad_packets > 0 => Err(Fault::Foreign),
            decoded if decoded < self.promised_frames => Err(Fault::Cut),
            _ => Ok(None),
        }
    }
}

impl Decoder for Compressed {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Layout>, Fault> {
        guarded(|| self.next_block(samples))
    }

    fn frame_count(&self) -> Option<u64> {
        self.frame_count
    }
}
