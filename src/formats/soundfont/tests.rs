//! A small font for other tests.

use crate::formats::riff;

/// Two presets, "a" and "b", of one looped sample, with a global zone and a modulator.
pub fn font() -> Vec<u8> {
    let words = |words: &[u16]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let called = |letter: u8, fields: &[u16]| [&[letter][..], &[0; 19], &words(fields)].concat();
    let named = |fields: &[u16]| called(b'a', fields);
    let list = |form: &[u8; 4], chunks: &[(&[u8; 4], &[u8])]| riff::write(*form, chunks)[8..].to_vec();
    let tables = list(
        b"pdta",
        &[
            (
                b"phdr",
                &[named(&[0; 9]), called(b'b', &[1, 0, 1, 0, 0, 0, 0, 0, 0]), named(&[0, 0, 2, 0, 0, 0, 0, 0, 0])]
                    .concat(),
            ),
            (b"pbag", &words(&[0, 0, 1, 0, 2, 0])),
            (b"pmod", &[0; 10]),
            (b"pgen", &words(&[41, 0, 41, 0, 0, 0])),
            (b"inst", &[named(&[0]), named(&[2])].concat()),
            (b"ibag", &words(&[0, 0, 2, 1, 7, 1])),
            (b"imod", &words(&[0x0502, 8, 2400, 0, 0, 0, 0, 0, 0, 0])),
            (b"igen", &words(&[8, 6000, 9, 100, 0, 2, 2, 1, 51, 7, 54, 3, 53, 0, 0, 0])),
            (b"shdr", &named(&[0, 0, 16, 0, 4, 0, 12, 0, 8000, 0, 60, 0, 1])),
        ],
    );
    riff::write(*b"sfbk", &[(b"LIST", &list(b"sdta", &[(b"smpl", &words(&[900; 16]))])), (b"LIST", &tables)])
}
