/* Prints what setting up RS(255,223) and decoding with viterbi27 cost. It is no test: link it with -lfec, and then with -lalternant. */
#include <assert.h>
#include <fec.h>
#include <stdio.h>
#include <time.h>

enum { RUNS = 20, CALLS = 200 };

static void *init(int first_root) { return init_rs_char(8, 0x11d, first_root, 1, 32, 0); }

static void only_init(int call) { free_rs_char(init(call)); }

static void word_of_a_new_code(int call) {
    unsigned char word[255] = {1};
    void *rs = init(call);
    assert(decode_rs_char(rs, word, NULL, 0) == 1);
    free_rs_char(rs);
}

static void word_of_a_recent_code(int call) { word_of_a_new_code(0); }

static void viterbi(int bits) {
    static unsigned char symbols[2 * (2048 + 6)], data[2048 / 8];
    void *decoder = create_viterbi27(bits);
    init_viterbi27(decoder, 0);
    update_viterbi27_blk(decoder, symbols, bits + 6);
    assert(chainback_viterbi27(decoder, data, bits, 0) == 0 && data[0] == 0);
    delete_viterbi27(decoder);
}

static void short_frame(int call) { viterbi(64); }

static void long_frame(int call) { viterbi(2048); }

static double microseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

static void measure(const char *name, void (*work)(int)) {
    double best = 1e9;
    for (int run = 0; run < RUNS; run++) {
        double start = microseconds();
        for (int call = 0; call < CALLS; call++) work(call);
        double each = (microseconds() - start) / CALLS;
        if (each < best) best = each;
    }
    printf("%8.2f us  %s\n", best, name);
}

int main(void) {
    measure("viterbi27 on 64 bits, from create to delete", short_frame);
    measure("the same on 2048 bits", long_frame);
    measure("init and free of a new code", only_init);
    measure("the same around a word, for a recent code", word_of_a_recent_code);
    measure("the same around a word, for a new code", word_of_a_new_code);
    return 0;
}
