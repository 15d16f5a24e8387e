//! Names files that are given in place of another kind, so that a refusal can say what they are.

/// The first 512 bytes are enough.
pub fn describe(bytes: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(usize, &[u8], &str); 32] = [
        (0, b"OggS", "an Ogg file"),
        (0, b"ID3", "an MP3 file"),
        (4, b"ftyp", "an MP4 or M4A file"),
        (0, b"caff", "a CAF file"),
        (0, b"wvpk", "a WavPack file"),
        (0, b"MAC ", "a Monkey's Audio file"),
        (0, b".snd", "an AU file"),
        (0, b"#!AMR", "an AMR file"),
        (0, b"\x0b\x77", "an AC-3 file"),
        (0, b"DSD ", "a DSD file"),
        (0, b"\x30\x26\xb2\x75", "a WMA file"),
        (0, b"\x1a\x45\xdf\xa3", "a Matroska or WebM file"),
        (0, b"riff", "a Wave64 file"),
        (0, b"RIFX", "a big-endian WAV file"),
        (8, b"8SVX", "an Amiga 8SVX file"),
        (8, b"sfbk", "a SoundFont"),
        (8, b"RMID", "a MIDI file"),
        (0, b"MThd", "a MIDI file"),
        (0, b"CcnK", "a plug-in's .fxp preset or .fxb bank"),
        (0, b"XferJson", "a Serum preset"),
        (0, b"PK\x03\x04", "a zip archive, which `keywave import` can unpack"),
        (0, b"Rar!", "a RAR archive, which must be unpacked first"),
        (0, b"7z\xbc\xaf", "a 7z archive, which must be unpacked first"),
        (0, b"\x1f\x8b", "a gzip archive, which must be unpacked first"),
        (0, b"\xfd7zXZ", "an xz archive, which must be unpacked first"),
        (0, b"BZh", "a bzip2 archive, which must be unpacked first"),
        (257, b"ustar", "a tar archive, which must be unpacked first"),
        (0, b"\x89PNG", "a PNG picture"),
        (0, b"\xff\xd8\xff", "a JPEG picture"),
        (0, b"%PDF", "a PDF document"),
        (0, b"\0\x05\x16\x07", "a file of macOS metadata"),
        (0, b"version https://git-lfs", "a Git LFS pointer, left in place of the real file"),
    ];
    let signed = SIGNATURES.iter().find(|(at, mark, _)| bytes.get(*at..).is_some_and(|rest| rest.starts_with(mark)));
    let opens_with =
        |text: &[u8]| bytes.trim_ascii_start().get(..text.len()).is_some_and(|s| s.eq_ignore_ascii_case(text));
    signed.map(|(.., name)| *name).or(match bytes {
        [] => Some("an empty file"),
        [0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, ..] => Some("an AAC file"),
        [0xff, 0xe2 | 0xe3 | 0xf2 | 0xf3 | 0xfa | 0xfb, ..] => Some("an MP3 file"),
        _ if opens_with(b"<!doctype html") || opens_with(b"<html") => Some("a web page"),
        _ => None,
    })
}
