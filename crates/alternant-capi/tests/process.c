/* The functions serve on small stacks, in many threads, after a fork, and while a thread or the process ends. */
#include <assert.h>
#include <fec.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Some systems allow no stack as small as 32 KiB. */
#define STACK (PTHREAD_STACK_MIN > 32768 ? PTHREAD_STACK_MIN : 32768)
enum { THREADS = 8, ROUNDS = 20 };

static pthread_key_t key;

/* A word with as many errors and erasures as it can bear. */
#define MEND(kind, type, bits, modulus, roots, n)                            \
    {                                                                        \
        void *rs = init_rs_##kind(bits, modulus, 1, 1, roots, (1 << bits) - 1 - n); \
        type *word = calloc(n, sizeof(type));                                \
        int *positions = calloc(roots, sizeof(int));                         \
        word[0] = 9;                                                         \
        encode_rs_##kind(rs, word, word + n - roots);                        \
        for (int i = 0; i <= roots / 2; i++) word[i] ^= 1 + i % 7;           \
        positions[1] = 1;                                                    \
        assert(decode_rs_##kind(rs, word, positions, 2) == roots / 2 + 1 && word[0] == 9); \
        free(word), free(positions), free_rs_##kind(rs);                     \
    }

static void mend_bytes(void) {
    unsigned char word[255] = {7};
    encode_rs_8(word, word + 223, 0);
    for (int i = 0; i < 16; i++) word[9 * i] ^= 1 + i;
    assert(decode_rs_8(word, NULL, 0, 0) == 16 && word[0] == 7);
    encode_rs_ccsds(word, word + 123, 100);
    word[0] = 0;
    assert(decode_rs_ccsds(word, NULL, 0, 100) == 1 && word[0] == 7);
    MEND(char, unsigned char, 4, 0x13, 4, 15)
    MEND(char, unsigned char, 8, 0x11d, 64, 255)
    MEND(char, unsigned char, 8, 0x11d, 200, 255)
}

static void mend_as_the_thread_ends(void *unused) { mend_bytes(); }

static void *work(void *unused) {
    pthread_setspecific(key, &key);
    for (int round = 0; round < ROUNDS; round++) mend_bytes();
    MEND(int, unsigned, 8, 0x187, 32, 255)
    MEND(int, unsigned, 10, 0x409, 30, 544)
    MEND(int, unsigned, 16, 0x1100b, 16, 65535)
    MEND(int, unsigned, 16, 0x1100b, 2048, 65535)
    MEND(int, unsigned, 20, 0x100009, 8, 100)
    return NULL;
}

int main(void) {
    atexit(mend_bytes);
    pthread_key_create(&key, mend_as_the_thread_ends);
    pthread_attr_t small;
    pthread_attr_init(&small);
    assert(!pthread_attr_setstacksize(&small, STACK));
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) assert(!pthread_create(&threads[i], &small, work, NULL));

    int status;
    if (fork() == 0) {
        mend_bytes();
        _exit(0);
    }
    assert(wait(&status) > 0 && status == 0);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    mend_bytes();
    return 0;
}
