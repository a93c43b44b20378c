//! governor's keyed limiter on the keys of tools/bench/workload.hpp.

use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use std::{num::NonZeroU32, thread, time::Instant};

const ACCOUNTS: u64 = 400_000;
const STEPS: u64 = 512_000;

type Limiter = DefaultKeyedRateLimiter<[u8; 20]>;

fn scrambled(mut number: u64) -> u64 {
    number = (number ^ (number >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    number = (number ^ (number >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    number ^ (number >> 31)
}

fn key(account: u64) -> [u8; 20] {
    let word = scrambled(account + 1).to_le_bytes();
    std::array::from_fn(|i| word[i % 8])
}

fn decide(limiter: &Limiter, first: u64, with_receiver: bool) {
    for step in first..first + STEPS {
        let dice = scrambled(step);
        let parties = [dice & 0xffff_ffff, dice >> 32];
        for party in &parties[..=usize::from(with_receiver)] {
            assert!(limiter.check_key(&key((party * ACCOUNTS) >> 32)).is_ok());
        }
    }
}

fn main() {
    let limiter: Limiter = RateLimiter::keyed(Quota::per_second(NonZeroU32::new(1000).unwrap()));
    for account in 0..ACCOUNTS {
        assert!(limiter.check_key(&key(account)).is_ok());
    }
    for (with_receiver, keys) in [(true, "both parties"), (false, "sender only")] {
        for threads in 1..=2 {
            let seconds = |round: u64| {
                let start = Instant::now();
                thread::scope(|scope| {
                    for number in 0..threads {
                        let (limiter, first) = (&limiter, (2 * round + number) * STEPS);
                        scope.spawn(move || decide(limiter, first, with_receiver));
                    }
                });
                start.elapsed().as_secs_f64()
            };
            let best = (0..5).map(seconds).fold(f64::MAX, f64::min);
            let nanoseconds = best * 1e9 / (threads * STEPS) as f64;
            println!("governor, {keys}, {threads} thread(s): {nanoseconds:.0} ns");
        }
    }
}
