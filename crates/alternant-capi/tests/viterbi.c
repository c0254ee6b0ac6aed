/* A radio program's use of viterbi27. It prints what must be the same with libfec, and its bit errors in noise. */
#include <assert.h>
#include <fec.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 4096, MEMORY = 6 };

static unsigned char sent[MOST / 8], got[MOST / 8 + 1], symbols[2 * (MOST + MEMORY)];

static int noise(int spread) {
    int sum = 0;
    for (int i = 0; i < 4; i++) sum += rand() % (2 * spread + 1) - spread;
    return sum;
}

/* Sends random bits and then `last` as the tail, and gives the bits that come back wrong. */
static int trial(void *decoder, int polynomials[2], int bits, unsigned last, int level, int spread) {
    unsigned state = 0;
    for (int i = 0; i < MOST / 8; i++) sent[i] = rand();
    for (int i = 0; i < bits + MEMORY; i++) {
        state = state << 1 | (1 & (i < bits ? sent[i / 8] >> (7 - i % 8) : last >> (bits + MEMORY - 1 - i)));
        for (int j = 0; j < 2; j++) {
            int is_one = parity(state & abs(polynomials[j])) != (polynomials[j] < 0);
            int value = (is_one ? 127 + level : 128 - level) + noise(spread);
            symbols[2 * i + j] = value < 0 ? 0 : value > 255 ? 255 : value;
        }
    }
    int first = rand() % bits, errors = 0;
    memset(got, 0xa5, sizeof got);
    assert(init_viterbi27(decoder, 0) == 0);
    update_viterbi27_blk(decoder, symbols, first);
    update_viterbi27_blk(decoder, symbols + 2 * first, bits + MEMORY - first);
    assert(chainback_viterbi27(decoder, got, bits, last) == 0);
    for (int i = 0; i < bits; i++) errors += (sent[i / 8] ^ got[i / 8]) >> (7 - i % 8) & 1;
    return errors;
}

/* With a level of symbols, it counts errors in noise. */
static void *run(void *noisy_level) {
    int all[][2] = {{V27POLYA, V27POLYB}, {V27POLYB, -V27POLYA}, {-V27POLYA, V27POLYB}, {0x79, -0x5b}, {0x57, 0x6d}};
    int lengths[] = {1, 7, 8, 24, 250, 1283, MOST}, levels[] = {128, 32, 5};
    void *decoder = create_viterbi27(MOST);
    if (noisy_level) {
        int errors = 0, level = atoi(noisy_level);
        for (int frame = 0; frame < 400; frame++) errors += trial(decoder, all[0], MOST, 0, level, level * 11 / 16);
        printf("%d\n", errors);
        return NULL;
    }
    for (int code = 0; code < 5; code++) {
        /* The first pair is the default. */
        if (code > 0) set_viterbi27_polynomial(all[code]);
        for (int i = 0; i < 7 * 3; i++) {
            int bits = lengths[i / 3], level = levels[i % 3];
            assert(trial(decoder, all[code], bits, rand() % 64, level, bits < 100 ? 0 : level / 4) == 0);
            for (int byte = 0; byte <= (bits + 7) / 8; byte++) printf("%02x", got[byte]);
            printf("\n");
        }
    }
    assert(init_viterbi27(NULL, 0) == -1 && chainback_viterbi27(NULL, got, 8, 0) == -1);
    delete_viterbi27(decoder);
    delete_viterbi27(NULL);
    return NULL;
}

int main(int count, char **arguments) {
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 32 * 1024);
    return pthread_create(&thread, &attributes, run, count > 1 ? arguments[1] : NULL) || pthread_join(thread, NULL);
}
