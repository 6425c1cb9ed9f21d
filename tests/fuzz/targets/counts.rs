//! What `huff explain` reads: a file of counts, a list of counts, and a list of codewords.

#![no_main]

use huff::internal::explain::{Detail, Invalid, OwnCodeReport, Report, StaticReport, given};
use huff_fuzz::{assert_is_plain, seed};

const SEEDS: [&str; 9] = [
    "45,13,12,16,9,5",
    "a=0.4,b=0.35,c=0.2,d=0.05",
    "x=1/2, y=1/4, z=1/4",
    "e=12.7%,\\x00=1e-3%,<&>=3%",
    "symbol,count\r\na,45\r\n\"b,\"\"c\",13\r\n\" \",0\r\n",
    "\u{feff}litera;waga\nż;0,5\nó;0,25\n",
    "# letters\nthe\t1200\n\\n\t7\n",
    "a=0,b=10,c=11",
    "a=0,b=01,c=011,d=1",
];

libfuzzer_sys::fuzz_target!(init: seed("counts", SEEDS), |input: &[u8]| fuzz(input));

fn fuzz(input: &[u8]) {
    let detail = || {
        let decode = given::bit_string("0110100111").ok();
        Detail { steps: input.len().is_multiple_of(2), decode, ..Detail::default() }
    };
    let of_tally = |tally| StaticReport::new(tally, None, detail());
    show(given::weights_file(input).map(of_tally));
    let Ok(text) = str::from_utf8(input) else { return };
    show(given::weights(text).map(of_tally));
    if input.len() < 40 {
        show(given::weights(text).and_then(|tally| tally.pairs()).map(of_tally));
    }
    show(given::codewords(text).map(|code| OwnCodeReport::new(code, None, None, detail())));
}

/// Makes every form of a report. What the user wrote stays text in each.
fn show(report: Result<impl Report, Invalid>) {
    let report = match report {
        Ok(report) => report,
        Err(problem) => return assert_is_plain(&problem.to_string()),
    };
    assert_is_plain(&report.text());
    serde_json::from_str::<serde_json::Value>(&report.json()).unwrap();
    if let Ok(picture) = report.picture() {
        assert_is_plain(&picture.svg());
        assert_is_plain(&picture.dot());
    }
}
