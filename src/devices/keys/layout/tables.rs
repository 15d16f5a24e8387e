//! The named layouts: what their keys type, and what the systems call them.

use crate::formats::settings::Layout::{self, *};

/// The four rows from the top, then the space bar; plain and shifted. A dead key counts as its
/// accent, and a key with no character of its own as NUL.
pub fn characters(layout: Layout) -> [&'static str; 2] {
    match layout {
        Auto | Qwerty => {
            [r"`1234567890-=qwertyuiop[]\asdfghjkl;'zxcvbnm,./ ", r#"~!@#$%^&*()_+QWERTYUIOP{}|ASDFGHJKL:"ZXCVBNM<>? "#]
        }
        Qwertz => {
            ["^1234567890ß´qwertzuiopü+#asdfghjklöäyxcvbnm,.- ", r#"°!"§$%&/()=?`QWERTZUIOPÜ*'ASDFGHJKLÖÄYXCVBNM;:_ "#]
        }
        Azerty => {
            [r#"²&é"'(-è_çà)=azertyuiop^$*qsdfghjklmùwxcvbn,;:! "#, "~1234567890°+AZERTYUIOP¨£µQSDFGHJKLM%WXCVBN?./§ "]
        }
        Dvorak => {
            [r"`1234567890[]',.pyfgcrl/=\aoeuidhtns-;qjkxbmwvz ", r#"~!@#$%^&*(){}"<>PYFGCRL?+|AOEUIDHTNS_:QJKXBMWVZ "#]
        }
        Colemak => {
            [r"`1234567890-=qwfpgjluy;[]\arstdhneio'zxcvbkm,./ ", r#"~!@#$%^&*()_+QWFPGJLUY:{}|ARSTDHNEIO"ZXCVBKM<>? "#]
        }
        Russian => {
            [r"ё1234567890-=йцукенгшщзхъ\фывапролджэячсмитьбю. ", r#"Ё!"№;%:?*()_+ЙЦУКЕНГШЩЗХЪ/ФЫВАПРОЛДЖЭЯЧСМИТЬБЮ, "#]
        }
        AppleFrench => {
            [r#"@&é"'(§è!çà)-azertyuiop^$`qsdfghjklmùwxcvbn,;:= "#, "#1234567890°_AZERTYUIOP¨*£QSDFGHJKLM%WXCVBN?./+ "]
        }
        Belgian => {
            [r#"²&é"'(§è!çà)-azertyuiop^$µqsdfghjklmùwxcvbn,;:= "#, "³1234567890°_AZERTYUIOP¨*£QSDFGHJKLM%WXCVBN?./+ "]
        }
        Bepo => {
            [r#"$"«»()@+-/*=%bépoè^vdljzwçauie,ctsrnmàyx.k'qghf "#, "#1234567890°`BÉPOÈ!VDLJZWÇAUIE;CTSRNMÀYX:K?QGHF "]
        }
        Brazilian => {
            ["'1234567890-=qwertyuiop´[]asdfghjklç~zxcvbnm,.; ", r#""!@#$%¨&*()_+QWERTYUIOP`{}ASDFGHJKLÇ^ZXCVBNM<>: "#]
        }
        British => {
            ["`1234567890-=qwertyuiop[]#asdfghjkl;'zxcvbnm,./ ", r#"¬!"£$%^&*()_+QWERTYUIOP{}~ASDFGHJKL:@ZXCVBNM<>? "#]
        }
        ColemakDh => {
            [r"`1234567890-=qwfpbjluy;[]\arstgmneio'xcdvzkh,./ ", r#"~!@#$%^&*()_+QWFPBJLUY:{}|ARSTGMNEIO"XCDVZKH<>? "#]
        }
        Czech => {
            [";+ěščřžýáíé=´qwertzuiopú)¨asdfghjklů§yxcvbnm,.- ", r#"°1234567890%ˇQWERTZUIOP/('ASDFGHJKL"!YXCVBNM?:_ "#]
        }
        Danish => [
            "½1234567890+´qwertyuiopå¨'asdfghjklæøzxcvbnm,.- ",
            r##"§!"#¤%&/()=?`QWERTYUIOPÅ^*ASDFGHJKLÆØZXCVBNM;:_ "##,
        ],
        Greek => {
            [r"`1234567890-=;ςερτυθιοπ[]\ασδφγηξκλ´'ζχψωβνμ,./ ", "~!@#$%^&*()_+:\0ΕΡΤΥΘΙΟΠ{}|ΑΣΔΦΓΗΞΚΛ¨\"ΖΧΨΩΒΝΜ<>? "]
        }
        Hungarian => {
            ["0123456789öüóqwertzuiopőúűasdfghjkléáyxcvbnm,.- ", r#"§'"+!%/=()ÖÜÓQWERTZUIOPŐÚŰASDFGHJKLÉÁYXCVBNM?:_ "#]
        }
        Italian => {
            [r"\1234567890'ìqwertyuiopè+ùasdfghjklòàzxcvbnm,.- ", r#"|!"£$%&/()=?^QWERTYUIOPé*§ASDFGHJKLç°ZXCVBNM;:_ "#]
        }
        Japanese => [
            "\u{0}1234567890-^qwertyuiop@[]asdfghjkl;:zxcvbnm,./ ",
            "\0!\"#$%&'()\0=~QWERTYUIOP`{}ASDFGHJKL+*ZXCVBNM<>? ",
        ],
        LatinAmerican => [
            "|1234567890'¿qwertyuiop´+}asdfghjklñ{zxcvbnm,.- ",
            r##"°!"#$%&/()=?¡QWERTYUIOP¨*]ASDFGHJKLÑ[ZXCVBNM;:_ "##,
        ],
        Norwegian => [
            r"|1234567890+\qwertyuiopå¨'asdfghjkløæzxcvbnm,.- ",
            r##"§!"#¤%&/()=?`QWERTYUIOPÅ^*ASDFGHJKLØÆZXCVBNM;:_ "##,
        ],
        Portuguese => [
            r"\1234567890'«qwertyuiop+´~asdfghjklçºzxcvbnm,.- ",
            r##"|!"#$%&/()=?»QWERTYUIOP*`^ASDFGHJKLÇªZXCVBNM;:_ "##,
        ],
        Spanish => {
            ["º1234567890'¡qwertyuiop`+çasdfghjklñ´zxcvbnm,.- ", r#"ª!"·$%&/()=?¿QWERTYUIOP^*ÇASDFGHJKLÑ¨ZXCVBNM;:_ "#]
        }
        Swedish => [
            "§1234567890+´qwertyuiopå¨'asdfghjklöäzxcvbnm,.- ",
            r##"½!"#¤%&/()=?`QWERTYUIOPÅ^*ASDFGHJKLÖÄZXCVBNM;:_ "##,
        ],
        Swiss => {
            ["§1234567890'^qwertzuiopü¨$asdfghjklöäyxcvbnm,.- ", r#"°+"*ç%&/()=?`QWERTZUIOPè!£ASDFGHJKLéàYXCVBNM;:_ "#]
        }
        SwissFrench => {
            ["§1234567890'^qwertzuiopè¨$asdfghjkléàyxcvbnm,.- ", r#"°+"*ç%&/()=?`QWERTZUIOPü!£ASDFGHJKLöäYXCVBNM;:_ "#]
        }
        Turkish => {
            [r#""1234567890*-qwertyuıopğü,asdfghjklşizxcvbnmöç. "#, "é!'^+%&/()=?_QWERTYUIOPĞÜ;ASDFGHJKLŞİZXCVBNMÖÇ: "]
        }
        Ukrainian => {
            ["'1234567890-=йцукенгшщзхїґфівапролджєячсмитьбю. ", r#"ʼ!"№;%:?*()_+ЙЦУКЕНГШЩЗХЇҐФІВАПРОЛДЖЄЯЧСМИТЬБЮ, "#]
        }
        Workman => {
            [r"`1234567890-=qdrwbjfup;[]\ashtgyneoi'zxmcvkl,./ ", r#"~!@#$%^&*()_+QDRWBJFUP:{}|ASHTGYNEOI"ZXMCVKL<>? "#]
        }
    }
}

/// Knows the names that XKB and macOS use.
pub fn from_name(name: &str) -> Option<Layout> {
    /// The first layout wins that has an entry with all of its words in the name.
    const NAMES: &[(Layout, &[&str])] = &[
        (Dvorak, &["dvorak"]),
        (ColemakDh, &["colemak dh"]),
        (Colemak, &["colemak"]),
        (Workman, &["workman"]),
        (Bepo, &["bepo"]),
        (Qwerty, &["canadian"]),
        (SwissFrench, &["ch fr", "swissfrench"]),
        (Swiss, &["ch", "swissgerman"]),
        (Qwertz, &["de", "at", "german", "austrian", "qwertz"]),
        (Azerty, &["french pc"]),
        (AppleFrench, &["fr mac", "apple french", "apple belgian", "apple azerty"]),
        (Belgian, &["be"]),
        (Azerty, &["fr", "azerty"]),
        (British, &["gb", "british pc"]),
        (Brazilian, &["br", "brazilian abnt"]),
        (Czech, &["cz", "czech"]),
        (Danish, &["dk", "danish"]),
        (Greek, &["gr", "greek"]),
        (Hungarian, &["hu", "hungarian"]),
        (Italian, &["it", "italian pro"]),
        (Japanese, &["jp"]),
        (LatinAmerican, &["latam", "latinamerican"]),
        (Norwegian, &["no", "norwegian"]),
        (Portuguese, &["pt", "portuguese"]),
        (Russian, &["ru", "russian", "russianwin"]),
        (Spanish, &["es", "spanish iso"]),
        (Swedish, &["se", "fi", "swedish", "finnish"]),
        (Turkish, &["tr", "turkish qwerty"]),
        (Ukrainian, &["ua", "ukrainian"]),
    ];
    let name = name.to_lowercase();
    let words: Vec<_> = name.split(|c: char| !c.is_alphabetic()).collect();
    let fits = |entry: &&str| entry.split(' ').all(|word| words.contains(&word));
    NAMES.iter().find(|(_, entries)| entries.iter().any(fits)).map(|(layout, _)| *layout)
}

/// From the high word of a Windows layout handle.
#[cfg(any(windows, test))]
pub fn from_windows_id(id: u16) -> Option<Layout> {
    Some(match id {
        0x0405 => Czech,
        0x0406 => Danish,
        0x0407 => Qwertz,
        0x0408 => Greek,
        0x0409 => Qwerty,
        0x040a => Spanish,
        0x040b | 0x041d => Swedish,
        0x040c => Azerty,
        0x040e => Hungarian,
        0x0410 => Italian,
        0x0411 => Japanese,
        0x0414 => Norwegian,
        0x0416 => Brazilian,
        0x0419 => Russian,
        0x041f => Turkish,
        0x0422 => Ukrainian,
        0x0807 => Swiss,
        0x0809 | 0x1809 => British,
        0x080a => LatinAmerican,
        0x080c | 0x0813 => Belgian,
        0x0816 => Portuguese,
        0x100c => SwissFrench,
        0xf002 => Dvorak,
        _ => return None,
    })
}
