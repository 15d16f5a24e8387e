//! Sound files and SoundFonts, made on the spot.

use std::f64::consts::TAU;

/// A second of A4 at 8 kHz, as the reference encoder packs it.
pub const OGG: &[u8] = include_bytes!("../../fixtures/a440.ogg");
pub const SAMPLE_RATE: u32 = 44_100;

/// At half of full scale.
pub fn sine(length: usize, cycles: f64) -> Vec<i16> {
    (0..length).map(|i| (16_384.0 * (TAU * cycles * i as f64 / length as f64).sin()).round() as i16).collect()
}

/// One second, which loops.
pub fn tone(hz: u32) -> Vec<i16> {
    sine(SAMPLE_RATE as usize, hz.into())
}

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn longs(longs: &[u32]) -> Vec<u8> {
    longs.iter().flat_map(|long| long.to_le_bytes()).collect()
}

pub fn pcm(samples: &[i16]) -> Vec<u8> {
    samples.iter().flat_map(|sample| sample.to_le_bytes()).collect()
}

fn chunk(id: &str, body: &[u8]) -> Vec<u8> {
    [id.as_bytes(), &longs(&[body.len() as u32]), body, &[0][..body.len() % 2]].concat()
}

fn list(id: &str, kind: &str, chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(id, &[kind.as_bytes(), &chunks.concat()].concat())
}

pub fn wav(samples: &[i16]) -> Vec<u8> {
    wav_with(samples, 1, Vec::new())
}

/// It states its root, and a loop from the first of two frames to the last.
pub fn looped_wav(samples: &[i16], root: u32, [first, last]: [u32; 2]) -> Vec<u8> {
    wav_with(samples, 1, chunk("smpl", &longs(&[0, 0, 0, root, 0, 0, 0, 1, 0, 0, 0, first, last, 0, 0])))
}

pub fn wav_with(samples: &[i16], channels: u16, tag: Vec<u8>) -> Vec<u8> {
    let rates = longs(&[SAMPLE_RATE, 2 * u32::from(channels) * SAMPLE_RATE]);
    let format = [words(&[1, channels]), rates, words(&[2 * channels, 16])].concat();
    list("RIFF", "WAVE", &[chunk("fmt ", &format), chunk("data", &pcm(samples)), tag])
}

/// Generators by their numbers, the last of which must be the sample; and modulators.
#[derive(Clone, Default)]
pub struct Zone(pub Vec<(u16, i16)>, pub Vec<[i16; 5]>);

/// Each preset has an instrument of its own. Every sample is all one loop, with A4 as its root.
#[derive(Default)]
pub struct Font {
    pub samples: Vec<Vec<u8>>,
    /// The lower eight bits of all samples.
    pub lower: Vec<u8>,
    pub presets: Vec<Preset>,
}

/// Its name, its bank and program, its own generators, and its instrument's zones.
type Preset = (&'static str, [u16; 2], Vec<(u16, i16)>, Vec<Zone>);

impl Font {
    pub fn bytes(&self) -> Vec<u8> {
        let named = |name: &str, fields: Vec<u8>| [format!("{name:\0<20}").into_bytes(), fields].concat();
        let pairs =
            |pairs: &[(u16, i16)]| Vec::from_iter(pairs.iter().flat_map(|&(id, value)| words(&[id, value as u16])));
        let [mut phdr, mut pbag, mut pgen, mut inst, mut ibag, mut imod, mut igen, mut shdr] =
            <[Vec<u8>; 8]>::default();
        let end = ("end", [0; 2], Vec::new(), vec![Zone::default()]);
        for (index, (name, [bank, program], generators, zones)) in (0..).zip(self.presets.iter().chain([&end])) {
            phdr.extend(named(name, words(&[*program, *bank, index, 0, 0, 0, 0, 0, 0])));
            pbag.extend(words(&[pgen.len() as u16 / 4, 0]));
            pgen.extend(pairs(&[&generators[..], &[(41, index as i16)]].concat()));
            inst.extend(named(name, words(&[ibag.len() as u16 / 4])));
            for Zone(generators, modulators) in zones {
                ibag.extend(words(&[igen.len() as u16 / 4, imod.len() as u16 / 10]));
                igen.extend(pairs(generators));
                imod.extend(pcm(modulators.as_flattened()));
            }
        }
        let mut start = 0;
        for sample in &self.samples {
            let (end, is_ogg) = (start + sample.len() as u32, sample.starts_with(b"OggS"));
            let fields = if is_ogg {
                [start, end, 2000, 6000, 8000]
            } else {
                [start / 2, end / 2, start / 2, end / 2, SAMPLE_RATE]
            };
            shdr.extend(named("sample", [longs(&fields), words(&[69, 0, if is_ogg { 0x11 } else { 1 }])].concat()));
            start = end;
        }
        let tables = [
            ("phdr", phdr),
            ("pbag", pbag),
            ("pmod", vec![0; 10]),
            ("pgen", pgen),
            ("inst", inst),
            ("ibag", ibag),
            ("imod", imod),
            ("igen", igen),
            ("shdr", shdr),
        ];
        let sound = list("LIST", "sdta", &[chunk("smpl", &self.samples.concat()), chunk("sm24", &self.lower)]);
        list("RIFF", "sfbk", &[sound, list("LIST", "pdta", &tables.map(|(id, table)| chunk(id, &table)))])
    }

    /// A piano that is in tune, an organ an octave up, and a kit that plays 1 kHz on every key.
    pub fn general() -> Self {
        let zones = |generators: &[(u16, i16)]| vec![Zone([&[(54, 1)], generators].concat(), Vec::new())];
        let presets = vec![
            ("Piano", [0, 0], Vec::new(), zones(&[(53, 0)])),
            ("Organ", [0, 16], vec![(51, 12)], zones(&[(53, 0)])),
            ("Kit", [128, 0], Vec::new(), zones(&[(56, 0), (53, 1)])),
        ];
        Self { samples: vec![pcm(&tone(440)), pcm(&tone(1000))], presets, ..Self::default() }
    }
}
