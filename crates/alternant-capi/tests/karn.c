/* A program written for Phil Karn's original, with its own declarations, as one that bundles it has. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

void *init_rs_char(int symsize, int gfpoly, int fcr, int prim, int nroots, int pad);
void encode_rs_char(void *rs, unsigned char *data, unsigned char *parity);
int decode_rs_char(void *rs, unsigned char *data, int *eras_pos, int no_eras);
void free_rs_char(void *rs);
void *init_rs_int(int symsize, int gfpoly, int fcr, int prim, int nroots, int pad);
int decode_rs_int(void *rs, int *data, int *eras_pos, int no_eras);
void free_rs_int(void *rs);
int decode_rs_8(unsigned char *data, int *eras_pos, int no_eras, int pad);
int decode_rs_ccsds(unsigned char *data, int *eras_pos, int no_eras, int pad);

/* The code of DAB+. */
enum { LENGTH = 120, ROOTS = 10, PAD = 135 };

/* A receiver decodes a copy of the word, and carries each correction back by its position. */
static void shortened_words_are_mended_by_their_positions(void *rs) {
    for (int round = 0; round < 1000; round++) {
        unsigned char sent[LENGTH], frame[LENGTH], copy[LENGTH];
        int positions[ROOTS], errors = 1 + round % (ROOTS / 2), start = rand();
        for (int i = 0; i < LENGTH; i++) sent[i] = rand();
        encode_rs_char(rs, sent, sent + LENGTH - ROOTS);
        memcpy(frame, sent, LENGTH);
        for (int i = 0; i < errors; i++) frame[(start % LENGTH + 7 * i) % LENGTH] ^= 1 + rand() % 255;
        memcpy(copy, frame, LENGTH);
        assert(decode_rs_char(rs, copy, positions, 0) == errors);
        for (int i = 0; i < errors; i++) {
            int index = positions[i] - PAD;
            if (index >= 0) frame[index] = copy[index];
        }
        assert(!memcmp(frame, sent, LENGTH));
    }
}

static void erasures_count_the_padding_and_are_listed_though_right(void *rs) {
    unsigned char word[LENGTH] = {[5] = 1, [20] = 2};
    int positions[ROOTS] = {PAD + 119, PAD + 5};
    assert(decode_rs_char(rs, word, positions, 2) == 3 && !word[5] && !word[20]);
    assert(positions[0] == PAD + 5 && positions[1] == PAD + 20 && positions[2] == PAD + 119);
    assert(decode_rs_char(rs, word, positions, 3) == 0);
    word[5] = 1;
    positions[0] = PAD - 1;
    assert(decode_rs_char(rs, word, positions, 1) == -1 && word[5] == 1);
}

static void every_decoder_counts_the_padding(void) {
    int positions[32];
    unsigned char word[155] = {[5] = 1};
    assert(decode_rs_8(word, positions, 0, 100) == 1 && positions[0] == 105);
    word[20] = 1;
    assert(decode_rs_ccsds(word, positions, 0, 100) == 1 && positions[0] == 120);
    int wide[544] = {[543] = 1000};
    void *rs = init_rs_int(10, 0x409, 0, 1, 30, 479);
    assert(decode_rs_int(rs, wide, positions, 0) == 1 && positions[0] == 1022);
    free_rs_int(rs);
}

int main(void) {
    void *rs = init_rs_char(8, 0x11d, 0, 1, ROOTS, PAD);
    shortened_words_are_mended_by_their_positions(rs);
    erasures_count_the_padding_and_are_listed_though_right(rs);
    every_decoder_counts_the_padding();
    free_rs_char(rs);
    return 0;
}
