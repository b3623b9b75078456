package io.earmark.cdi.internal;

import java.lang.reflect.Method;

/**
 * Where a call was intercepted.
 *
 * @param target the class of the instance
 * @param method as the container reports it
 */
record Site(Class<?> target, Method method) {}
