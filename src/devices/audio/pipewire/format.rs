//! A stream's format, as the library serialises it.

/// The speakers in the order of their numbers, from 2.
const SPEAKERS: [&str; 19] = [
    "MONO", "FL", "FR", "FC", "LFE", "SL", "SR", "FLC", "FRC", "RC", "RL", "RR", "TC", "TFL", "TFC", "TFR", "TRL",
    "TRC", "TRR",
];
const FIRST_AUX: u32 = 0x1000;

/// The number of the speaker or the plain output that a channel is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position(u32);

impl Position {
    pub const STEREO: [Self; 2] = [Self(3), Self(4)];

    /// A channel whose name is unknown counts as a plain output, by its place.
    pub fn named(name: &str, place: u32) -> Self {
        let speaker = SPEAKERS.iter().position(|speaker| *speaker == name).map(|index| index as u32 + 2);
        let aux = name.strip_prefix("AUX").and_then(|number| number.parse::<u8>().ok()).map_or(place, u32::from);
        Self(speaker.unwrap_or(FIRST_AUX + aux))
    }
}

/// Interleaved floats. It is an object: a size and a type, then keys with flags, size, type and value.
///
/// The words are paired because the library wants each part on a multiple of eight bytes.
pub fn float_format(rate: u32, positions: &[Position]) -> Vec<u64> {
    let [id, int, array, object] = [3, 4, 13, 15];
    let [format_object, enum_format] = [0x4_0003, 3];
    let [media_type, media_subtype, sample_format, sample_rate, channels, position] =
        [1, 2, 0x1_0001, 0x1_0003, 0x1_0004, 0x1_0005];
    let (audio, raw, count) = (1, 1, positions.len() as u32);
    let float = if cfg!(target_endian = "little") { 0x11b } else { 0x11c };
    let mut words = vec![0, object, format_object, enum_format];
    for (key, kind, value) in [
        (media_type, id, audio),
        (media_subtype, id, raw),
        (sample_format, id, float),
        (sample_rate, int, rate),
        (channels, int, count),
    ] {
        words.extend([key, 0, 4, kind, value, 0]);
    }
    words.extend([position, 0, 8 + 4 * count, array, 4, id]);
    words.extend(positions.iter().map(|position| position.0));
    words.resize(words.len().next_multiple_of(2), 0);
    words[0] = 4 * words.len() as u32 - 8;
    let bytes = Vec::from_iter(words.into_iter().flat_map(u32::to_ne_bytes));
    bytes.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect()
}
