/* Prints what libfec's functions give within the radius. It is linked once with each library. */
#include <fec.h>
#include <stdio.h>
#include <stdlib.h>

/* libfec exports these, though its header does not declare them. */
extern unsigned char Partab[], CCSDS_alpha_to[], CCSDS_index_of[], CCSDS_poly[];

static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

/* Damages the word, and lists its erasures, of which some are left right. */
#define DAMAGE(word, n, roots, size)                                           \
    int positions[256], errors = rand() % (roots / 2 + 1), start = rand() % n; \
    int erasures = rand() % (roots - 2 * errors + 1);                          \
    for (int i = 0; i < errors + erasures; i++) {                              \
        positions[i] = (start + i) % n;                                        \
        word[positions[i]] ^= i < erasures ? rand() % 2 : 1 + rand() % (size - 1); \
    }

#define SHOW(word, n, count)                                      \
    qsort(positions, count, sizeof(int), ascending);              \
    printf("%d:", count);                                         \
    for (int i = 0; i < count; i++) printf(" %d", positions[i]);  \
    for (int i = 0; i < n; i++) printf(" %x", word[i]);           \
    putchar('\n');

#define GENERAL(kind, type, bits, modulus)                                                       \
    for (int round = 0; round < 100; round++) {                                                  \
        int size = 1 << bits, roots = 1 + rand() % (size / 2 > 80 ? 80 : size / 2);              \
        int pad = rand() % (size - 1 - roots), n = size - 1 - pad, first = rand() % size;        \
        void *rs = init_rs_##kind(bits, modulus, first, 1 << rand() % 3, roots, pad);            \
        type word[4096];                                                                         \
        for (int i = 0; i < n; i++) word[i] = rand() % size;                                     \
        encode_rs_##kind(rs, word, word + n - roots);                                            \
        DAMAGE(word, n, roots, size)                                                             \
        int count = decode_rs_##kind(rs, word, positions, erasures);                             \
        SHOW(word, n, count)                                                                     \
        free_rs_##kind(rs);                                                                      \
    }

#define FIXED(kind)                                                   \
    for (int pad = 0; pad < 223; pad++) {                             \
        int n = 255 - pad;                                            \
        unsigned char word[255];                                      \
        for (int i = 0; i < n; i++) word[i] = rand();                 \
        encode_rs_##kind(word, word + n - 32, pad);                   \
        DAMAGE(word, n, 32, 256)                                      \
        int count = decode_rs_##kind(word, positions, erasures, pad); \
        SHOW(word, n, count)                                          \
    }

int main(void) {
    GENERAL(char, unsigned char, 4, 0x13)
    GENERAL(char, unsigned char, 7, 0x89)
    GENERAL(char, unsigned char, 8, 0x11d)
    GENERAL(int, unsigned int, 8, 0x187)
    GENERAL(int, unsigned int, 12, 0x1053)
    FIXED(8)
    FIXED(ccsds)
    for (int i = 0; i < 256; i++) printf("%x %x\n", Taltab[i], Tal1tab[i]);
    for (int i = 0; i < 256; i++) printf("%d %d\n", parity(i * 0x10203), Bitcnt[i]);
    for (int i = 0; i < 256; i++) printf("%d %x %x\n", Partab[i], CCSDS_alpha_to[i], CCSDS_index_of[i]);
    for (int i = 0; i <= 32; i++) printf("%x\n", CCSDS_poly[i]);
    find_cpu_mode();
    printf("%d\n", Cpu_mode != UNKNOWN);
    printf("%d %d %d\n", !init_rs_char(9, 0x211, 0, 1, 4, 0), !init_rs_char(8, 0x11d, 0, 0, 4, 0), !init_rs_char(8, 0x11d, 0, 1, 4, 251));
    return 0;
}
