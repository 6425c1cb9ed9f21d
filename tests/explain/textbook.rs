//! Results that are known from textbooks, and checks of a code given with `--code`.

use serde_json::json;

use super::*;

fn near(value: &Value, expected: f64, tolerance: f64) -> bool {
    (value.as_f64().unwrap() - expected).abs() <= tolerance
}

#[test]
fn the_six_letters_merge_and_cost_as_in_the_textbook() {
    let report = explain_json(&["--counts", TEXTBOOK, "--steps"], b"");
    assert_eq!(column(&report["steps"], "weight"), json!([14, 25, 30, 55, 100]));
    assert_eq!(column(&report["steps"][1]["heap"], "weight"), json!([14, 16, 25, 45]));
    assert_eq!(report["steps"][2]["left"], json!({"weight": 14, "step": 1}));
    assert_eq!(report["steps"][2]["right"], json!({"weight": 16, "symbol": "d", "hex": "64"}));
    assert_eq!(joined(&report["symbols"], "symbol"), "adbcef");
    assert_eq!(column(&report["symbols"], "length"), json!([1, 3, 3, 3, 4, 4]));
    let codes = json!(["0", "111", "101", "100", "1101", "1100"]);
    assert_eq!(column(&report["symbols"], "code"), codes);
    let canonical = json!(["0", "110", "100", "101", "1110", "1111"]);
    assert_eq!(column(&report["symbols"], "canonical"), canonical);
    assert!(near(&report["entropy"], 2.2199, 0.00005));
    assert_eq!(report["average_length"], 2.24);
}

#[test]
fn totals_are_exact() {
    let polish = "ZESPÓŁ SZKÓŁ IM. KS. STANISŁAWA STASZICA W TARNOBRZEGU";
    let sentence = "Huffman coding is a data compression algorithm.";
    for (args, total_bits, line) in [
        (&["--counts", TEXTBOOK][..], 224, "fixed length, 3 bits 300"),
        (&["--counts", "A=5,B=10,C=10,D=20,E=100"], 230, "fixed length, 3 bits 435"),
        (&["--counts", "15,7,6,6,5"], 87, "this code 87"),
        (&["--counts", "1,1,2,2,3,3,3,4,4,5,5,6,6,8,12"], 239, "fixed length, 4 bits 260"),
        (&["--text", "abracadabra"], 23, "fixed length, 3 bits 33"),
        (&["--text", "aabacdab"], 14, "efficiency 100.0 %"),
        (&["--text", sentence], 194, "8 bits a byte 376"),
        (&["--text", polish], 221, "54 characters"),
        (&["--text", polish, "--unit", "byte"], 251, "59 bytes"),
    ] {
        assert_eq!(explain_json(args, b"")["total_bits"], total_bits, "{args:?}");
        assert_has(&explain(args, b""), line);
    }
    assert_eq!(explain_json(&["--text", "abracadabra"], b"")["fixed_bits"], 33);
    assert_eq!(explain_json(&["--text", "aabacdab"], b"")["efficiency"], 1.0);
    assert_eq!(explain_json(&["-"], polish.as_bytes())["total_bits"], 251);
    assert_eq!(explain_json(&["--unit", "char"], polish.as_bytes())["total_bits"], 221);
}

#[test]
fn pairs_of_a_skewed_source_are_coded_more_efficiently() {
    for counts in ["a=0.9,b=0.1", "a=90%,b=10%", "a=9/10,b=1/10", "a=9,b=1"] {
        let single = explain_json(&["--counts", counts], b"");
        assert!(
            near(&single["entropy"], 0.469, 0.0005) && near(&single["efficiency"], 0.469, 0.0005)
        );
        let pairs = explain_json(&["--counts", counts, "--unit", "pair"], b"");
        assert_eq!(column(&pairs["symbols"], "count"), json!([0.81, 0.09, 0.09, 0.01]));
        assert_eq!(column(&pairs["symbols"], "length"), json!([1, 2, 3, 3]));
        assert!(near(&pairs["efficiency"], 0.727, 0.0005));
    }
}

#[test]
fn pairs_of_real_input_do_not_overlap_and_keep_an_odd_end() {
    let symbols = |args: &[&str], stdin| column(&explain_json(args, stdin)["symbols"], "symbol");
    assert_eq!(symbols(&["--unit", "pair"], b"ababa"), json!(["ab", "a"]));
    assert_eq!(symbols(&["--unit", "pair", "--text", "żóżół"], b""), json!(["żó", "ł"]));
}

#[test]
fn decimal_weights_tie_exactly() {
    // In floating point 0.1 + 0.7 is below 0.8, which would let the parent go first.
    let report = explain_json(&["--counts", "a=0.1,b=0.7,c=0.8,d=0.8", "--steps"], b"");
    assert_eq!(column(&report["symbols"], "length"), json!([2, 2, 2, 2]));
}

#[test]
fn weights_with_too_many_digits_are_rounded_and_that_is_said() {
    let args = ["--counts", "a=0.333333333333333,b=0.666666666666667", "--unit", "pair"];
    assert_has(&explain(&args, b""), "The weights are rounded to");
    assert!(near(&explain_json(&args, b"")["average_length"], 17.0 / 9.0, 1e-9));
}

#[test]
fn a_tree_deeper_than_the_compressor_allows_is_shown_whole_with_the_limits_cost() {
    let fibonacci = |len: usize| {
        let numbers = std::iter::successors(Some((1_u64, 1)), |&(a, b)| Some((b, a + b)));
        numbers.take(len).map(|(a, _)| a.to_string()).collect::<Vec<_>>().join(",")
    };
    assert!(!explain(&["--counts", &fibonacci(16)], b"").contains("allows"));
    let text = explain(&["--counts", &fibonacci(17)], b"");
    assert_has(&text, "has 16 bits. The compressor allows 15");
    assert_has(&text, "takes 1 bit more");
    let deepest = &explain_json(&["--counts", &fibonacci(80)], b"")["symbols"][79];
    assert_eq!((&deepest["length"], &deepest["canonical"]), (&json!(79), &Value::Null));
}

#[test]
fn a_clash_is_named_and_both_readings_are_shown() {
    let args = ["--code", "a=101,e=11,i=100,o=110,u=0101", "--decode", "11 0101"];
    assert_has(&explain(&args, b""), "not prefix-free: e begins o");
    let report = explain_json(&args, b"");
    assert_eq!((&report["prefix_free"], &report["kraft_sum"]), (&json!(false), &json!(0.6875)));
    assert_eq!(report["clashes"], json!([["e", "o"]]));
    assert_eq!([0, 1].map(|index| joined(&report["readings"][index], "symbol")), ["eu", "oa"]);
}

#[test]
fn each_kind_of_own_code_gets_its_verdict() {
    for (args, verdict) in [
        (&["--code", "a=0,b=01,c=011"][..], "No string of bits has two readings"),
        (&["--code", "a=0,b=0"], "a and b are both 0"),
        (&["--code", "a=0,b=1,c=10"], "Kraft sum is 5/4, above 1"),
        (&["--code", "a=1,b=00,c=01", "--text", "aabc"], "It is optimal"),
        (&["--code", "a=00,b=1,c=01", "--counts", "a=5,b=2,c=1"], "3 bits more than an optimal"),
        (&["--code", "a=0,b=1,c=10", "--text", "aabc"], "1 bit less than an optimal code only by"),
        (&["--code", "a=0,b=1", "--text", "abc"], "no codeword for c"),
        (&["--code", "a=0,b=10", "--decode", "0101"], "from bit 4 on, `1` is only a codeword's"),
        (&["--code", "a=0,b=10", "--decode", "0110"], "from bit 2 on, `110` starts with no"),
        (&["--counts", TEXTBOOK, "--decode", "11000101"], "f a b 1100 0 101"),
    ] {
        assert_has(&explain(args, b""), verdict);
    }
}
